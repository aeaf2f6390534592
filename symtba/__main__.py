from symtba.cli import main

main()
