"""The native Snap7 server and client. Run with the Python that has python-snap7 2.0.2."""

import ctypes
import json
import sys

import snap7


def serve(port, block):
    server = snap7.server.Server(log=False)
    areas = {1: (ctypes.c_uint8 * 600)(), 9: (ctypes.c_uint8 * len(block))(*block)}
    for number, area in areas.items():
        server.register_area(snap7.SrvArea.DB, number, area)
    areas[1][0], areas[1][599] = 0x81, 0x2A
    server.start_to("127.0.0.1", port)
    print("ready", flush=True)
    for command in sys.stdin:
        if command.strip() == "stop":
            server.set_cpu_status(4)
        print(bytes(areas[1][:8]).hex(), flush=True)


def ask(port):
    client = snap7.client.Client()
    client.connect("127.0.0.1", 0, 1, port)
    code, info = client.get_order_code(), client.get_cpu_info()
    client.db_write(20, 2, bytearray(b"\x12\x34"))
    answers = {
        "order_number": code.OrderCode.decode().strip(),
        "firmware": [code.V1, code.V2, code.V3],
        "serial": info.SerialNumber.decode(),
        "state": client.get_cpu_state(),
        "block": bytes(client.db_read(9900, 0, 1000)).hex(),
        "written": bytes(client.db_read(20, 2, 2)).hex(),
    }
    print(json.dumps(answers))


if __name__ == "__main__":
    serve(int(sys.argv[2]), bytes.fromhex(sys.argv[3])) if sys.argv[1] == "serve" else ask(int(sys.argv[2]))
