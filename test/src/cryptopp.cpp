// Crypto++'s answers for cryptopp.test.ts. The first field names the class.
#define CRYPTOPP_ENABLE_NAMESPACE_WEAK 1
#include <cryptopp/algparam.h>
#include <cryptopp/arc4.h>
#include <cryptopp/blake2.h>
#include <cryptopp/ttmac.h>

#include "cryptopp.h"

using namespace CryptoPP;

// Takes the data, key, salt, personalisation and digest length.
template <class Hash>
std::string blake2(const Fields &fields) {
  const std::string &data = fields[1], &key = fields[2], &salt = fields[3], &purpose = fields[4];
  std::string digest(std::stoi(fields[5]), 0);
  Hash hash(in(key), key.size(), in(salt), salt.size(), in(purpose), purpose.size(), false, digest.size());
  hash.CalculateDigest(out(digest), in(data), data.size());
  return digest;
}

// Takes the key, the data and, unless it is left to the class, the count to discard.
template <class Cipher>
std::string stream(const Fields &fields) {
  const std::string &key = fields[1];
  std::string data = fields[2];
  Cipher cipher;
  if (fields.size() > 3) cipher.SetKey(in(key), key.size(), MakeParameters("DiscardBytes", std::stoi(fields[3])));
  else cipher.SetKey(in(key), key.size());
  cipher.ProcessString(out(data), data.size());
  return data;
}

// Takes the key, the data and the tag's length.
std::string twoTrack(const Fields &fields) {
  std::string tag(std::stoi(fields[3]), 0);
  TTMAC(in(fields[1]), fields[1].size()).CalculateTruncatedDigest(out(tag), tag.size(), in(fields[2]), fields[2].size());
  return tag;
}

Fields answer(const Fields &fields) {
  if (fields[0] == "BLAKE2s") return {blake2<BLAKE2s>(fields)};
  if (fields[0] == "BLAKE2b") return {blake2<BLAKE2b>(fields)};
  if (fields[0] == "MARC4") return {stream<Weak::MARC4>(fields)};
  if (fields[0] == "ARC4") return {stream<Weak::ARC4>(fields)};
  if (fields[0] == "TTMAC") return {twoTrack(fields)};
  throw std::invalid_argument("no class " + fields[0]);
}
