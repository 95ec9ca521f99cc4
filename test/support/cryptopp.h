// The frame of a driver for cryptopp.ts. A case is a line of fields in hex, each ended by a comma, and so is its answer.
#include <cstdio>
#include <exception>
#include <iostream>
#include <string>
#include <vector>

using Fields = std::vector<std::string>;

// The driver's own part. What it throws is the answer to that case alone.
Fields answer(const Fields &fields);

inline const unsigned char *in(const std::string &field) {
  return reinterpret_cast<const unsigned char *>(field.data());
}

inline unsigned char *out(std::string &field) { return reinterpret_cast<unsigned char *>(&field[0]); }

static Fields parse(const std::string &line) {
  Fields fields;
  for (size_t at = 0; at < line.size(); at++) {
    fields.emplace_back();
    for (; line[at] != ','; at += 2) fields.back() += static_cast<char>(std::stoi(line.substr(at, 2), nullptr, 16));
  }
  return fields;
}

int main() {
  for (std::string line; std::getline(std::cin, line); std::putchar('\n')) {
    try {
      for (const std::string &field : answer(parse(line))) {
        for (unsigned char byte : field) std::printf("%02x", byte);
        std::putchar(',');
      }
    } catch (const std::exception &error) {
      std::printf("!%s", error.what());
    }
  }
}
