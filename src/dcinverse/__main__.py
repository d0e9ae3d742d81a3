from dcinverse.cli import main

main()
