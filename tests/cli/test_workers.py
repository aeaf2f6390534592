"""A pool that is stopped, or broken, at the worst moment. An error in one of its threads fails the test too."""

import multiprocessing
import os
import signal
import threading
import time

import pytest

from symtba.cli.workers import Workers
from symtba.signals import signals_put_off

pytestmark = pytest.mark.slow


def threads_end(before):
    for thread in (others := set(threading.enumerate()) - before):
        thread.join(timeout=20)
    return not any(thread.is_alive() for thread in others)


def wait_until(condition):
    """Poll for what another process does. The deadline only ends a test that has failed."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        threading.Event().wait(0.01)


def never_ends():
    threading.Event().wait()


def test_a_worker_may_die_after_tasks_were_cancelled():
    before = set(threading.enumerate())
    with Workers(2, 20) as workers:
        futures = [workers.submit(never_ends) for _ in range(20)]
        # Both workers are busy and the pool's queue is full, so that it does not see what is cancelled.
        wait_until(workers.pool._call_queue.full)
        for future in futures:
            future.cancel()
        for worker in multiprocessing.active_children():
            worker.terminate()
        assert threads_end(before)
    assert all(future.done() for future in futures)


receiving, may_go_on = threading.Event(), threading.Event()


def hold_the_reader():
    receiving.set()
    may_go_on.wait(60)


class SlowToReceive:
    """Unpickling this keeps the pool's thread from reading the next result."""

    def __reduce__(self):
        return hold_the_reader, ()


def large_once(mark):
    wait_until(mark.exists)
    return os.urandom(10**7)


def test_a_worker_may_be_stopped_while_it_sends_a_result(tmp_path):
    before, mark = set(threading.enumerate()), tmp_path / "send"
    with Workers(2, 20) as workers:
        large = workers.submit(large_once, mark)
        workers.submit(SlowToReceive)
        assert receiving.wait(60)
        mark.touch()
        assert workers.pool._result_queue._reader.poll(60)  # the start of the result is in the pipe, which is now full
        for worker in multiprocessing.active_children():
            worker.terminate()
            worker.join()
        may_go_on.set()
    assert threads_end(before) and large.done()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_while_the_workers_start_is_heard_and_leaves_none(monkeypatch, name):
    number, start = getattr(signal, name), multiprocessing.context.SpawnProcess.start

    def start_and_signal(process):
        start(process)
        signal.raise_signal(number)

    monkeypatch.setattr(multiprocessing.context.SpawnProcess, "start", start_and_signal)
    handler = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), Workers(2, 20) as workers:
            workers.submit(int)
    finally:
        signal.signal(number, handler)
    assert not multiprocessing.active_children()


def test_a_signal_waits_for_the_end_of_the_block():
    done, handler = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), signals_put_off():
            signal.raise_signal(signal.SIGINT)
            done.append(True)
        assert done and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, handler)
