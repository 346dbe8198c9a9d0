from crabsafe.cli.start import start

start()
