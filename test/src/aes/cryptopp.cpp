// AES in Crypto++. A case is: mode, "encrypt" or "decrypt", key, IV, data, the mode's option, associated data.
#include <cryptopp/aes.h>
#include <cryptopp/ccm.h>
#include <cryptopp/cmac.h>
#include <cryptopp/filters.h>
#include <cryptopp/gcm.h>
#include <cryptopp/modes.h>

#include "cryptopp.h"

using namespace CryptoPP;

struct Case {
  std::string mode;
  bool encrypting;
  std::string key, iv, data, option, aad;
};

static std::string filtered(StreamTransformation &cipher, const Case &given) {
  using Filter = StreamTransformationFilter;
  auto padding = given.option == "none"   ? Filter::NO_PADDING
                 : given.option == "zero" ? Filter::ZEROS_PADDING
                                          : Filter::DEFAULT_PADDING;
  std::string result;
  StringSource(given.data, true, new Filter(cipher, new StringSink(result), padding));
  return result;
}

// The option is a padding, CFB's feedback size, CTR's position, or "steal" for a stolen IV, which is a second answer.
template <class Mode> static Fields classic(const Case &given) {
  typename Mode::Encryption encryption;
  typename Mode::Decryption decryption;
  SymmetricCipher &cipher = given.encrypting ? static_cast<SymmetricCipher &>(encryption) : decryption;
  std::string stolen(16, 0);
  auto parameters = MakeParameters(Name::IV(), ConstByteArrayParameter(given.iv), false);
  if (given.mode == "cfb" && given.option != "") parameters(Name::FeedbackSize(), std::stoi(given.option));
  if (given.option == "steal") parameters(Name::StolenIV(), out(stolen));
  cipher.SetKey(in(given.key), given.key.size(), parameters);
  if (given.mode == "ctr" && given.option != "") cipher.Seek(std::stoull(given.option));
  std::string result = filtered(cipher, given);
  return given.option == "steal" ? Fields{result, stolen} : Fields{result};
}

// The option is the tag's length, which CCM wants with the key.
template <class Mode> static Fields authenticated(const Case &given) {
  typename Mode::Encryption encryption;
  typename Mode::Decryption decryption;
  auto &cipher = given.encrypting ? static_cast<AuthenticatedSymmetricCipher &>(encryption) : decryption;
  int tagLength = std::stoi(given.option);
  cipher.SetKey(in(given.key), given.key.size(),
                MakeParameters(Name::IV(), ConstByteArrayParameter(given.iv), false)(Name::DigestSize(), tagLength));
  cipher.SpecifyDataLengths(given.aad.size(), given.data.size() - (given.encrypting ? 0 : tagLength));
  std::string result;
  auto through = [&](BufferedTransformation &&filter) {
    filter.ChannelPut(AAD_CHANNEL, in(given.aad), given.aad.size());
    filter.ChannelPut(DEFAULT_CHANNEL, in(given.data), given.data.size());
    filter.MessageEnd();
  };
  using Opener = AuthenticatedDecryptionFilter;
  if (given.encrypting) through(AuthenticatedEncryptionFilter(cipher, new StringSink(result), false, tagLength));
  else through(Opener(cipher, new StringSink(result), Opener::DEFAULT_FLAGS, tagLength));
  return {result};
}

template <class Direction> static Fields block(const Case &given) {
  std::string result = given.data;
  Direction(in(given.key), given.key.size()).ProcessBlock(out(result));
  return {result};
}

static Fields cmac(const Case &given) {
  std::string tag(16, 0);
  CMAC<AES>(in(given.key), given.key.size()).CalculateDigest(out(tag), in(given.data), given.data.size());
  return {tag};
}

Fields answer(const Fields &fields) {
  const Case given{fields[0], fields[1] == "encrypt", fields[2], fields[3], fields[4], fields[5], fields[6]};
  if (given.mode == "block") return given.encrypting ? block<AES::Encryption>(given) : block<AES::Decryption>(given);
  if (given.mode == "ecb") return classic<ECB_Mode<AES>>(given);
  if (given.mode == "cbc") return classic<CBC_Mode<AES>>(given);
  if (given.mode == "cts") return classic<CBC_CTS_Mode<AES>>(given);
  if (given.mode == "ctr") return classic<CTR_Mode<AES>>(given);
  if (given.mode == "cfb") return classic<CFB_Mode<AES>>(given);
  if (given.mode == "ofb") return classic<OFB_Mode<AES>>(given);
  if (given.mode == "ccm") return authenticated<CCM<AES>>(given);
  if (given.mode == "gcm") return authenticated<GCM<AES>>(given);
  if (given.mode == "cmac") return cmac(given);
  throw std::runtime_error("no such mode");
}
