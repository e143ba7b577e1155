"""`python -m vocoder_client` is the `vocoder` command."""

from vocoder_client.cli import main

if __name__ == "__main__":
    main()
