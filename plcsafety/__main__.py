from plcsafety.cli import main

main()
