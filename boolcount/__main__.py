from boolcount.cli import main

main()
