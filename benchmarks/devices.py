"""Devices for the benchmarks, in a process of their own: python devices.py COUNT DELAY

Each is a Modbus TCP server that answers after DELAY seconds. Its bits all flip every 20 ms of
`time.perf_counter`, which processes share, so the true time of every edge is known.
"""

import socket
import sys
import threading
import time

PERIOD = 0.02


def serve(listener: socket.socket, delay: float) -> None:
    while True:
        with listener.accept()[0] as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while request := connection.recv(260):
                if delay:
                    time.sleep(delay)
                if request[7] == 43:
                    reply = bytes([43, 14, request[9], 2, 0, 0, 1, 1, 6]) + b"F 3238"
                else:
                    reply = bytes([request[7], 1, 0xFF * (int(time.perf_counter() / PERIOD) % 2)])
                connection.sendall(request[:4] + (len(reply) + 1).to_bytes(2) + request[6:7] + reply)


if __name__ == "__main__":
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(int(sys.argv[1]))]
    for each in listeners:
        threading.Thread(target=serve, args=(each, float(sys.argv[2])), daemon=True).start()
    print(*(each.getsockname()[1] for each in listeners), flush=True)
    sys.stdin.read()
