static struct {
  uint8_t read(int address) { return board_eeprom.read(address); }
  void write(int address, uint8_t value) { board_eeprom.write(address, value); }
} EEPROM;
