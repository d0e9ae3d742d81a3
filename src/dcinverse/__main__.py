from dcinverse.cli.commands import main

main()
