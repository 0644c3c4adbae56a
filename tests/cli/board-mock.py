"""A board with a boot loader, on a pseudo-terminal. Prints the terminal's path, and then a line for each thing it gets."""
import os, struct, sys, termios, time, zlib

signature, fault = int(sys.argv[1]), sys.argv[2]
board, host = os.openpty()
print(os.ttyname(host), flush=True)


def take(count):
    data = b""
    while len(data) < count:
        data += os.read(board, count - len(data))
    return data


def rate():
    return {termios.B300: 300, termios.B115200: 115200}.get(termios.tcgetattr(host)[5])


def checksum(data):
    """CRC-32/MPEG-2 is zlib's with every bit order reversed and no last inversion."""
    mirrored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in data)
    return int(f"{zlib.crc32(mirrored) ^ 0xFFFFFFFF:032b}"[::-1], 2)


print("break", take(1).hex(), rate(), flush=True)
os.write(board, b"what the old program printed")
print("call", take(4).hex(), rate(), flush=True)
if fault != "silent":
    os.write(board, struct.pack(">I", signature))
    length, claimed = struct.unpack(">II", take(8))
    program = take(length)
    print("program", checksum(program) == claimed, program.hex(), flush=True)
    os.write(board, struct.pack(">I", checksum(program)) + b"started\n")
    print("typed", take(1).decode(), flush=True)
    sys.exit()
time.sleep(60)
