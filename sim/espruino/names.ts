// The names in each board's firmware, as of Espruino 2v29. A test holds them to Espruino's source.

/**
 * A line with no indent names some boards or, after "-", all but those. Under it, "owner:" comes before that owner's
 * members, "global:" before globals and "require:" before modules. A class that nothing here can make has no prototype.
 */
const NAMES = `
-
  Array: isArray Array.prototype: concat every fill filter find findIndex forEach includes indexOf join length map pop
  push reduce reverse shift slice some sort splice toString unshift ArrayBufferView.prototype: buffer byteLength
  byteOffset every fill filter find findIndex forEach includes indexOf join map reduce reverse set slice some sort
  subarray DataView.prototype: getFloat32 getFloat64 getInt16 getInt32 getInt8 getUint16 getUint32 getUint8 setFloat32
  setFloat64 setInt16 setInt32 setInt8 setUint16 setUint32 setUint8 Date: now parse Date.prototype: getDate getDay
  getFullYear getHours getIsDST getMilliseconds getMinutes getMonth getSeconds getTime getTimezoneOffset getUTCDate
  getUTCDay getUTCFullYear getUTCHours getUTCMilliseconds getUTCMinutes getUTCMonth getUTCSeconds setDate setFullYear
  setHours setMilliseconds setMinutes setMonth setSeconds setTime toISOString toJSON toLocalISOString toString
  toUTCString valueOf E: CRC32 FFT HSBtoRGB asUTF8 asm clip compiledC convolve decodeUTF8 defrag dumpVariables fromUTF8
  getAddressOf getAnalogVRef getConsole getErrorFlags getFlags getPowerUsage getSizeOf getTemperature hwRand internal
  isUTF8 kickWatchdog lockConsole lookupNoCase mapInPlace memoryArea memoryMap nativeCall pipe reboot reverseByte
  setClock setConsole setDST setFlags setPassword setTimeZone srand stopEventPropagation sum toArrayBuffer toFlatString
  toJS toString toUint8Array variance Flash: erasePage getFree getPage read write Function.prototype: apply bind call
  replaceWith Graphics: createArrayBuffer createCallback createImage getInstance Graphics.prototype: asBMP asImage asURL
  blit buffer clear clearRect drawCircle drawEllipse drawImage drawLine drawPoly drawRect drawString dump fillCircle
  fillEllipse fillPoly fillRect flip floodFill getBPP getBgColor getColor getFont getFontHeight getFonts getHeight
  getModified getPixel getVectorFontPolys getWidth imageMetrics lineTo moveTo quadraticBezier reset scroll setBgColor
  setClipRect setColor setFont setFontAlign setFontBitmap setFontCustom setFontPBF setFontVector setOffset setPixel
  setRotation setTheme stringMetrics stringWidth theme toColor transformVertices wrapString I2C: find
  I2C.prototype: readFrom readReg setup writeTo JSON: parse stringify Math: E LN10 LN2 LOG10E LOG2E PI SQRT1_2 SQRT2 abs
  acos asin atan atan2 ceil clip cos exp floor log max min pow randInt random round sign sin sqrt tan wrap
  Modules: addCached getCached removeAllCached removeCached Number: MAX_VALUE MIN_VALUE NEGATIVE_INFINITY NaN
  POSITIVE_INFINITY Number.prototype: toFixed Object: assign create defineProperties defineProperty entries fromEntries
  getOwnPropertyDescriptor getOwnPropertyDescriptors getOwnPropertyNames getPrototypeOf keys setPrototypeOf values
  Object.prototype: addListener clone emit hasOwnProperty length on prependListener removeAllListeners removeListener
  toString valueOf Pin.prototype: analog getInfo getMode mode pulse pwm read reset set toggle write Promise: all reject
  resolve Promise.prototype: catch then SPI: find SPI.prototype: send send8bit setup write Serial: find
  Serial.prototype: available flush inject isConnected pipe print println read setConsole setup unsetup write
  Storage: compact erase eraseAll getFree getStats hash list open optimise read readArrayBuffer readJSON write writeJSON
  StorageFile.prototype: erase getLength pipe read readLine write String: fromCharCode String.prototype: charAt
  charCodeAt concat endsWith includes indexOf lastIndexOf length match padEnd padStart removeAccents repeat replace
  replaceAll slice split startsWith substr substring toLowerCase toUpperCase trim console: debug error info log trace
  warn fs: pipe global: Array ArrayBuffer ArrayBufferView Boolean DataView Date E Error Float32Array Float64Array
  Function Graphics HIGH I2C Infinity Int16Array Int32Array Int8Array InternalError JSON LOW LoopbackA LoopbackB Math
  Modules NaN Number Object Pin Promise ReferenceError RegExp SPI Serial Serial1 StorageFile String SyntaxError
  TypeError Uint16Array Uint24Array Uint32Array Uint8Array Uint8ClampedArray Waveform analogRead analogWrite arguments
  atob btoa changeInterval clearInterval clearTimeout clearWatch console decodeURIComponent digitalPulse digitalRead
  digitalWrite dump echo edit encodeURIComponent eval getPinMode getSerial getTime global globalThis isFinite isNaN load
  parseFloat parseInt peek16 peek32 peek8 pinMode poke16 poke32 poke8 print process require reset setBusyIndicator
  setInterval setSleepIndicator setTime setTimeout setWatch shiftOut trace heatshrink: compress decompress process: env
  memory version require: Flash Storage heatshrink
- BANGLEJS
  E: dumpFragmentation dumpStr enableWatchdog getClock setBootCode OneWire.prototype: read reset search select skip
  write SPI.prototype: send4bit global: I2C1 OneWire SPI1 require: timer timer: add get list remove
- LINUX
  global: LED LED1
- RP2040_PICO LINUX
  global: BTN BTN1
- BANGLEJS BANGLEJS2
  global: save
- PICO_R1_3 ESPRUINOWIFI RP2040_PICO LINUX
  NRF: connect disconnect filterDevices findDevices getAddress getAdvertisingData getAdvertisingName getBattery
  getSecurityStatus requestDevice restart setAdvertising setConnectionInterval setRSSIHandler setScan setScanResponse
  setServices setTxPower sleep updateServices wake global: Bluetooth BluetoothDevice BluetoothRemoteGATTCharacteristic
  BluetoothRemoteGATTServer BluetoothRemoteGATTService NRF
- BANGLEJS JOLTJS MICROBIT2 RP2040_PICO
  crypto: SHA1 require: crypto
- BANGLEJS BANGLEJS2 RP2040_PICO LINUX
  neopixel: write require: neopixel
- PICO_R1_3 ESPRUINOWIFI RP2040_PICO ESP32 LINUX
  E: setComparator NRF: amsCommand amsGetPlayerInfo amsGetTrackInfo amsIsActive ancsAction ancsGetAppInfo
  ancsGetNotificationInfo ancsIsActive ctsGetTime ctsIsActive eraseBonds resolveAddress sendHIDReport setAddress
  setSecurity setWhitelist startBonding updateConnection global: BluetoothGATTServer
- BANGLEJS PIXLJS JOLTJS MICROBIT2 RP2040_PICO
  crypto: SHA224 SHA256
- PIXLJS MICROBIT2 RP2040_PICO ESP32 LINUX
  global: LED2
PIXLJS MDBT42Q RUUVITAG PICO_R1_3 ESPRUINOWIFI ESP32 LINUX
  NetworkJS: create dgram: createSocket global: Server Socket dgramSocket httpCRq httpCRs httpSRq httpSRs httpSrv url
  http: createServer get request net: connect createServer require: NetworkJS dgram http net url: parse
BANGLEJS2 JOLTJS PICO_R1_3 ESPRUINOWIFI RP2040_PICO ESP32 LINUX
  global: Serial2
PUCKJS BANGLEJS BANGLEJS2 JOLTJS RUUVITAG MICROBIT2 RP2040_PICO
  global: fs
PIXLJS MDBT42Q PICO_R1_3 ESPRUINOWIFI ESP32 LINUX
  E: connectSDCard openFile unmountSD fs: appendFile appendFileSync mkdir mkdirSync readFile readFileSync readdir
  readdirSync statSync unlink unlinkSync writeFile writeFileSync global: File require: fs
PUCKJS BANGLEJS2 PICO_R1_3 ESPRUINOWIFI ESP32 LINUX
  global: AES
JOLTJS PICO_R1_3 ESPRUINOWIFI RP2040_PICO ESP32 LINUX
  global: I2C2 SPI2
PUCKJS PICO_R1_3 ESPRUINOWIFI ESP32 LINUX
  AES: decrypt encrypt crypto: AES
BANGLEJS2 RUUVITAG ESPRUINOWIFI ESP32 LINUX
  crypto: SHA384 SHA512
JOLTJS PICO_R1_3 ESPRUINOWIFI RP2040_PICO LINUX
  global: USB
PUCKJS BANGLEJS BANGLEJS2 PIXLJS
  E: getBattery
BANGLEJS BANGLEJS2 JOLTJS LINUX
  Graphics.prototype: blendColor drawCircleAA drawLineAA drawPolyAA fillPolyAA
PUCKJS PIXLJS MDBT42Q RUUVITAG
  NRF: nfcAndroidApp nfcPair nfcRaw nfcSend nfcStart nfcStop nfcURL
PIXLJS MDBT42Q JOLTJS PICO_R1_3
  global: Stepper
BANGLEJS BANGLEJS2 MICROBIT2 LINUX
  global: TFMicroInterpreter require: tensorflow tensorflow: create
PICO_R1_3 ESPRUINOWIFI ESP32 LINUX
  crypto: PBKDF2 global: Serial3 require: tls tls: connect
JOLTJS PICO_R1_3 ESPRUINOWIFI LINUX
  global: SPI3
BANGLEJS BANGLEJS2 PIXLJS
  E: showAlert showMenu showMessage showPrompt global: Terminal
BANGLEJS BANGLEJS2 LINUX
  Graphics.prototype: drawImages
BANGLEJS PIXLJS MICROBIT2
  global: BTN2
PICO_R1_3 ESPRUINOWIFI LINUX
  global: I2C3 Serial4 Serial5 Serial6
BANGLEJS2 LINUX
  AES: ccmDecrypt ccmEncrypt Graphics.prototype: filter
BANGLEJS BANGLEJS2
  Bangle: accelRd accelWr appRect beep buzz compassRd compassWr dbg drawWidgets getAccel getCompass getGPSFix
  getHealthStatus getLCDMode getLogo getOptions getStepCount haptic isBacklightOn isCharging isCompassOn isGPSOn isHRMOn
  isLCDOn isLocked lcdWr load loadWidgets off project resetCompass setBacklight setCompassPower setGPSPower setHRMPower
  setLCDBrightness setLCDMode setLCDOffset setLCDPower setLCDTimeout setLocked setOptions setPollInterval setStepCount
  setUI showClock showLauncher showLoadingScreen showRecoveryMenu softOff E: showScroller Graphics.prototype: findFont
  global: Bangle VIBRATE require: locale
PICO_R1_3 ESPRUINOWIFI
  E: getRTCPrescaler rebootToDFU sendUSBHID setRTCPrescaler setUSBHID global: setDeepSleep
BANGLEJS2 JOLTJS
  E: getVDDH
ESP32 LINUX
  TelnetServer: setOptions global: Telnet require: TelnetServer
BANGLEJS PIXLJS
  global: BTN3 BTN4
PUCKJS JOLTJS
  global: LED3
ESPRUINOWIFI ESP32
  require: Wifi
BANGLEJS2
  Bangle: barometerRd barometerWr factoryReset getPressure hrmRd hrmWr isBarometerOn setBarometerPower setLCDOverlay
  showTestScreen touchRd touchWr Graphics.prototype: setFont12x20 setFont14 setFont17 setFont22 setFont28 setFont6x15
  Unistroke: new recognise global: SWDCON Unistroke require: Layout
BANGLEJS
  Bangle: ioWr global: BTN5
ESP32
  ESP32: deepSleep deepSleepExt0 deepSleepExt1 enableBLE enableWifi getState getWakeupCause getWakeupPin lightSleep
  reboot setAtten setBLE_Debug setOTAValid Wifi: connect disconnect getAPDetails getAPIP getDetails getHostByName
  getHostname getIP getStatus ping restore save scan setAPIP setConfig setHostname setIP setSNTP startAP stopAP
  global: ESP32
ESPRUINOWIFI
  WIZnet: connect global: Ethernet require: AT WIZnet tv tv: setup
JOLTJS
  Jolt: Q0 Q1 Q2 Q3 selfTest setDriverMode global: Jolt Q0 Q1 Q2 Q3 Qwiic
MICROBIT2
  Microbit: MIC MIC_ENABLE SPEAKER accel accelOff accelOn accelWr mag play record global: Microbit acceleration compass
  show
PIXLJS
  Pixl: getBatteryPercentage lcdw menu setContrast setLCDPower global: Pixl SCL SDA require: graphical_menu
PUCKJS
  Puck: IR accel accelOff accelOn accelRd accelWr capSense getBatteryPercentage getTemperature light mag magOff magOn
  magRd magTemp magWr selfTest global: FET Puck
`;

/** The members of each owner. */
export type Names = Record<string, string[]>;

const known = new Map<string, Names>();

export function namesOn(board: string): Names {
  if (known.has(board)) return known.get(board)!;
  const names: Names = {};
  for (const section of NAMES.trim().split(/\n(?! )/)) {
    const [heading, ...lines] = section.split("\n");
    if (heading.split(" ").includes(board) === heading.startsWith("-")) continue;
    let members: string[] = [];
    for (const word of lines.join(" ").trim().split(/ +/)) {
      if (word.endsWith(":")) members = names[word.slice(0, -1)] ??= [];
      else members.push(word);
    }
  }
  known.set(board, names);
  return names;
}
