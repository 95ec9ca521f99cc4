// RSASS<PSSR> in Crypto++. A case is: verb, hash, key in DER, data, non-recoverable part.
#include <cryptopp/drbg.h>
#include <cryptopp/filters.h>
#include <cryptopp/pssr.h>
#include <cryptopp/rsa.h>
#include <cryptopp/sha.h>

#include "cryptopp.h"

using namespace CryptoPP;

// The same on every run.
static RandomNumberGenerator &seeded() {
  static const byte seed[32] = {1};
  static Hash_DRBG<SHA256> generator(seed, sizeof seed);
  return generator;
}

template <class Key> static std::string saved(const Key &key) {
  std::string der;
  key.Save(StringSink(der).Ref());
  return der;
}

template <class Scheme> static Fields run(const Fields &fields) {
  const std::string &verb = fields[0], &data = fields[3], &part = fields[4];
  StringSource key(fields[2], true);
  std::string result;
  if (verb == "recover") {
    typename Scheme::Verifier verifier(key);
    result.resize(verifier.SignatureLength());
    DecodingResult found = verifier.RecoverMessage(out(result), in(part), part.size(), in(data), data.size());
    if (!found.isValidCoding) throw std::runtime_error("invalid");
    return {result.substr(0, found.messageLength)};
  }
  typename Scheme::Signer signer(key);
  if (verb == "room") return {std::to_string(signer.MaxRecoverableLength())};
  if (verb == "filter") {
    StringSource(data, true, new SignerFilter(seeded(), signer, new StringSink(result), true));
    return {result};
  }
  result.resize(signer.SignatureLength());
  signer.SignMessageWithRecovery(seeded(), in(data), data.size(), in(part), part.size(), out(result));
  return {result};
}

Fields answer(const Fields &fields) {
  if (fields[0] == "generate") {
    RSA::PrivateKey key;
    key.GenerateRandomWithKeySize(seeded(), std::stoi(fields[1]));
    return {saved(key), saved(RSA::PublicKey(key))};
  }
  return fields[1] == "sha1" ? run<RSASS<PSSR, SHA1>>(fields) : run<RSASS<PSSR, SHA256>>(fields);
}
