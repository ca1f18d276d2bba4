/* A libmodbus server on loopback, with 16 of each kind of address. */
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    modbus_t *context = modbus_new_tcp("127.0.0.1", atoi(argv[1]));
    modbus_mapping_t *map = modbus_mapping_new(16, 16, 16, 16);
    map->tab_input_bits[3] = 1;
    map->tab_input_registers[0] = 0xFFFB;
    map->tab_input_registers[2] = 0x4020;
    int listener = modbus_tcp_listen(context, 4);
    if (listener < 0) return 1;
    puts("ready");
    fflush(stdout);
    while (modbus_tcp_accept(context, &listener) >= 0) {
        uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
        int length;
        while ((length = modbus_receive(context, request)) >= 0) modbus_reply(context, request, length, map);
        modbus_close(context);
    }
    return 0;
}
