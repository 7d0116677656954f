"""`python -m stormcalm`."""

from stormcalm.cli.main import main

if __name__ == "__main__":
    main()
