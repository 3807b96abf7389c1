/* A libmodbus peer for the tests and benchmarks.
 *
 *   modbus serve-tcp PORT | serve-rtu DEVICE   unit 1, with the registers set below
 *   modbus poll PORT SECONDS                   reads 32 registers in a loop; prints reads a second
 */
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

static int poll_loop(modbus_t *bus, double seconds) {
    uint16_t registers[32];
    long reads = 0;
    if (modbus_connect(bus) != 0) return 1;
    for (double end = now() + seconds; now() < end; reads++)
        if (modbus_read_registers(bus, 0, 32, registers) != 32) return 1;
    printf("%f\n", reads / seconds);
    return 0;
}

static int serve(modbus_t *bus, int tcp) {
    modbus_mapping_t *map = modbus_mapping_new(0, 8, 64, 64);
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    const uint16_t holding[] = {0xFFFE, 0x1DC0, 0xFF38}, input[] = {0x0000, 0x3FC0};
    memcpy(map->tab_registers, holding, sizeof holding);
    memcpy(map->tab_input_registers, input, sizeof input);
    map->tab_input_bits[3] = 1;
    int listener = tcp ? modbus_tcp_listen(bus, 4) : modbus_connect(bus);
    if (listener < 0) return 1;
    puts("ready");
    fflush(stdout);
    for (;;) {
        if (tcp && modbus_tcp_accept(bus, &listener) < 0) return 1;
        for (int n; (n = modbus_receive(bus, request)) >= 0;) {
            for (int i = 3; i < 64; i++) map->tab_registers[i] = 1000 + rand() % 200; /* noise, as from a converter */
            if (n > 0) modbus_reply(bus, request, n, map);
        }
        if (tcp) modbus_close(bus);
    }
}

int main(int argc, char **argv) {
    if (argc < 3) return 2;
    int tcp = strcmp(argv[1], "serve-rtu") != 0;
    modbus_t *bus = tcp ? modbus_new_tcp("127.0.0.1", atoi(argv[2])) : modbus_new_rtu(argv[2], 115200, 'N', 8, 1);
    modbus_set_slave(bus, 1);
    return argc == 4 ? poll_loop(bus, atof(argv[3])) : serve(bus, tcp);
}
