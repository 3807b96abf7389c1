"""A pymodbus peer, with the same commands and registers as modbus.c."""

import sys
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer, StartTcpServer
from pymodbus.transaction import ModbusRtuFramer


def poll(port: int, seconds: float) -> None:
    client = ModbusTcpClient("127.0.0.1", port=port)
    client.connect()
    reads, end = 0, time.monotonic() + seconds
    while time.monotonic() < end:
        assert len(client.read_holding_registers(0, 32, slave=1).registers) == 32
        reads += 1
    print(reads / seconds)


def serve(mode: str, place: str) -> None:
    unit = ModbusSlaveContext(
        hr=ModbusSequentialDataBlock(0, [0xFFFE, 0x1DC0, 0xFF38]),
        ir=ModbusSequentialDataBlock(0, [0x0000, 0x3FC0]),
        di=ModbusSequentialDataBlock(0, [0, 0, 0, 1]),
        zero_mode=True,
    )
    context = ModbusServerContext(slaves={1: unit}, single=False)
    print("ready", flush=True)
    if mode == "serve-tcp":
        StartTcpServer(context=context, address=("127.0.0.1", int(place)))
    else:
        StartSerialServer(context=context, framer=ModbusRtuFramer, port=place, baudrate=115200)


if sys.argv[1] == "poll":
    poll(int(sys.argv[2]), float(sys.argv[3]))
else:
    serve(sys.argv[1], sys.argv[2])
