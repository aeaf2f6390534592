"""The home of the open engine in 0.5.0, whose pickles name it."""
