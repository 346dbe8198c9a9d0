from crabsafe.cli.main import main

main()
