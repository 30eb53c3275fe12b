"""The embedded worker: python -m workers SOCKET SLOTS."""

import gc
import sys


def main(socket: str, slots: str) -> None:
    """Serves the Redis server on a Unix socket with so many slots."""
    gc.disable()  # for a faster start; serve() turns it back on

    from workers.address import Address
    from workers.serve import serve

    serve(Address(socket=socket), int(slots), grace=30)


if __name__ == "__main__":
    main(*sys.argv[1:])
