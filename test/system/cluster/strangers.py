"""Knocks at a port of a run as one who does not know its secret: strangers.py HOST PORT."""
import ctypes
import random
import socket
import sys
import time

PUSH, LINGER, DONTWAIT = 8, 17, 1
PLAIN_USERNAME, PLAIN_PASSWORD = 45, 46
CURVE_PUBLICKEY, CURVE_SECRETKEY, CURVE_SERVERKEY = 48, 49, 50


def send_garbage(host, port):
    noise = random.Random(1).randbytes(3000)
    oldest_protocol = b"\x01\x00" + b"\x06\x00hello"
    huge_frame = b"\xff" + bytes(8) + b"\x7f\x03\x00NULL" + bytes(48) + b"\x02" + b"\x7f" * 8
    for garbage in [noise, oldest_protocol, huge_frame, b"GET / HTTP/1.0\r\n\r\n", b""]:
        with socket.create_connection((host, port), timeout=5) as connection:
            connection.sendall(garbage)
            time.sleep(0.02)


def send_with_wrong_keys(host, port):
    zmq = ctypes.CDLL("libzmq.so.5")
    zmq.zmq_ctx_new.restype = zmq.zmq_socket.restype = ctypes.c_void_p
    context = ctypes.c_void_p(zmq.zmq_ctx_new())
    public, secret = ctypes.create_string_buffer(41), ctypes.create_string_buffer(41)
    zmq.zmq_curve_keypair(public, secret)
    for options in [{}, {PLAIN_USERNAME: b"hitwarp", PLAIN_PASSWORD: secret.value},
                    {CURVE_SERVERKEY: public.raw, CURVE_PUBLICKEY: public.raw,
                     CURVE_SECRETKEY: secret.raw}]:
        outlet = ctypes.c_void_p(zmq.zmq_socket(context, PUSH))
        for option, value in options.items():
            assert zmq.zmq_setsockopt(outlet, option, value, ctypes.c_size_t(len(value))) == 0
        assert zmq.zmq_connect(outlet, f"tcp://{host}:{port}".encode()) == 0
        zmq.zmq_send(outlet, b"\xff\xff\xff", ctypes.c_size_t(3), DONTWAIT)
    time.sleep(0.3)


if __name__ == "__main__":
    send_garbage(sys.argv[1], int(sys.argv[2]))
    send_with_wrong_keys(sys.argv[1], int(sys.argv[2]))
