// Curve25519 in Crypto++. A case is "agree" with two secrets, or "sign" with a secret and a message.
#include <cryptopp/xed25519.h>

#include "cryptopp.h"

using namespace CryptoPP;

// Gives the point of each secret, and what the second shares with the first.
static Fields agree(const std::string &first, const std::string &second) {
  std::string firstPoint(32, 0), secondPoint(32, 0), shared(32, 0);
  x25519 domain;
  domain.GeneratePublicKey(NullRNG(), in(first), out(firstPoint));
  domain.GeneratePublicKey(NullRNG(), in(second), out(secondPoint));
  if (!domain.Agree(out(shared), in(second), in(firstPoint))) throw std::runtime_error("no agreement");
  return {firstPoint, secondPoint, shared};
}

// Gives the public key and the signature.
static Fields sign(const std::string &secret, const std::string &message) {
  ed25519::Signer signer(in(secret));
  std::string signature(64, 0);
  signer.SignMessage(NullRNG(), in(message), message.size(), out(signature));
  const byte *key = dynamic_cast<const ed25519PrivateKey &>(signer.GetPrivateKey()).GetPublicKeyBytePtr();
  return {std::string(key, key + 32), signature};
}

Fields answer(const Fields &fields) { return (fields[0] == "agree" ? agree : sign)(fields[1], fields[2]); }
