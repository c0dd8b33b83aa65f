// Joins an emulated RP2040 to the bench. emulator.py starts it and holds the other end of stdio.
// Usage: node bridge.mjs RP2040JS_FOLDER BOOT_ROM FLASH_IMAGE SEED [plain]
//
// Both sides write lines. The bench sends commands, each answered by "done". Meanwhile the bridge
// reports what the processor does to its pins and buses, and waits wherever it needs an answer.
import { readFileSync, readSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { makeRunner } from "./thumb.mjs";

const [folder, romPath, flashPath, seedText, plain] = process.argv.slice(2);
const { RP2040, USBCDC, GPIOPinState, I2CMode } = await import(pathToFileURL(join(folder, "dist/esm/index.js")));

console.warn = () => {}; // it complains of the second core's FIFO, which MicroPython polls

const CYCLE_NS = 8;
const ERASE_NS = 45e6; // for 4 KiB
const PAGE_NS = 0.7e6; // for 256 bytes
const I2C_BYTE_NS = 22500; // at 400 kHz
const UART_BYTE_NS = 1.04e6; // at 9600 baud
const PARITY_ON = 2; // in the UART's line control register
const rom = new Uint32Array(new Uint8Array(readFileSync(romPath)).buffer);
let flash = new Uint8Array(readFileSync(flashPath));

let seed = Number(seedText) >>> 0 || 1;
function random() {
  seed ^= seed << 13;
  seed ^= seed >>> 17;
  seed ^= seed << 5;
  return seed >>> 0;
}

// Lines to and from the bench.

let outgoing = "";
let incoming = "";
const readBuffer = Buffer.alloc(65536);

function retrying(call) {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (error.code !== "EAGAIN") process.exit(0);
    }
  }
}

function nextLine() {
  for (let data = Buffer.from(outgoing); data.length; ) data = data.subarray(retrying(() => writeSync(1, data)));
  outgoing = "";
  while (!incoming.includes("\n")) {
    const count = retrying(() => readSync(0, readBuffer));
    if (!count) process.exit(0);
    incoming += readBuffer.toString("utf8", 0, count);
  }
  const end = incoming.indexOf("\n");
  const line = incoming.slice(0, end);
  incoming = incoming.slice(end + 1);
  return line;
}

let mcu = null;
let before = 0; // nanoseconds that passed before this boot
const tell = (kind, ...fields) => (outgoing += `${kind} ${Math.round(before + (mcu?.clock.nanos ?? 0))} ${fields.join(" ")}\n`);
const ask = (...fields) => (tell(...fields), Number(nextLine()));

// The processor and its wiring.

let halted = null; // "reset" or "cut"
let wrote = false;
let toConsole = [];
let feedConsole = () => {};
let routines = new Map();
let runAhead = () => 0;
let operations = 0;
let cutAt = -1;
let busyNs = 0;
let flashNs = 0;

function attachConsole() {
  const cdc = new USBCDC(mcu.usbCtrl);
  cdc.onSerialData = (data) => {
    if (data.length) tell("out", Buffer.from(data).toString("hex")), (wrote = true);
  };
  // A read stays pending until there are bytes, as on a real bus. Empty answers would never let it sleep.
  let pending = 0;
  feedConsole = () => {
    if (!pending || !toConsole.length) return;
    const data = Uint8Array.from(toConsole.splice(0, pending));
    pending = 0;
    mcu.usbCtrl.endpointReadDone(cdc.outEndpoint, data);
  };
  mcu.usbCtrl.onEndpointRead = (endpoint, size) => {
    if (endpoint === cdc.outEndpoint) (pending = size), feedConsole();
  };
}

// A Modbus request has eight bytes. The bench answers with the bytes to come, each as nanoseconds:value.
function attachUart(uart) {
  // As shipped, the transmit interrupt never clears. A request fits the FIFO, so it is left out.
  uart.checkInterrupts = () => mcu.setInterrupt(uart.irq, !!(uart.interruptStatus & uart.interruptMask & ~0x20));
  const frame = [];
  uart.onByte = (byte) => {
    if (frame.push(byte) < 8) return;
    if (uart.wordLength !== 8) return void frame.splice(0); // no sensor understands it
    tell("uart", Math.round(uart.baudRate), uart.lineCtrlRegister, ...frame.splice(0));
    for (const arrival of nextLine().split(" ").filter(Boolean)) {
      const [nanos, value] = arrival.split(":").map(Number);
      mcu.clock.createAlarm(() => uart.feedByte(value)).schedule(nanos);
    }
  };
}

function attachBuses() {
  for (const spi of mcu.spi) {
    spi.onTransmit = (byte) => {
      const answer = ask("spi", byte, spi.clockFrequency <= 8e6 ? spi.spiMode : -1);
      stall(8e9 / spi.clockFrequency);
      spi.completeTransmit(answer);
    };
  }
  for (const i2c of mcu.i2c) {
    i2c.onConnect = (address, mode) => i2c.completeConnect(!!ask("address", address, +(mode === I2CMode.Read)));
    i2c.onWriteByte = (byte) => (tell("write", byte), stall(I2C_BYTE_NS), i2c.completeWrite(true));
    i2c.onReadByte = () => (stall(I2C_BYTE_NS), i2c.completeRead(ask("read")));
    i2c.onStop = () => (tell("stop"), i2c.completeStop());
  }
  mcu.uart.forEach(attachUart);
  mcu.gpio.forEach((pin, number) => pin.addListener((state) => tell("pin", number, state === GPIOPinState.Low ? 0 : state === GPIOPinState.High ? 1 : 2)));
  const readSio = mcu.sio.readUint32.bind(mcu.sio);
  mcu.sio.readUint32 = (offset) => (offset === 4 ? ask("inputs") : readSio(offset)); // GPIO_IN
  mcu.peripherals[0x40060].readUint32 = (offset) => (offset === 0x1c ? random() & 1 : 0xffffffff); // ROSC
}

// A busy wait polls the timer. Each poll skips a sixteenth of the time waited so far, so that
// stepping a motor costs little to emulate, and no wait runs more than that much over.
function shortenBusyWaits() {
  const timer = mcu.peripherals[0x40054];
  const read = timer.readUint32.bind(timer);
  let [began, last] = [0, 0];
  timer.readUint32 = (offset) => {
    const now = mcu.clock.nanos;
    if (now - last > 600) began = now;
    const skipped = now - began > 20000 ? Math.min((now - began) / 16, 200000) : 0;
    stall(skipped);
    last = now + skipped;
    return read(offset);
  };
}

let stalledNs = 0; // bus time, charged once the instruction in hand has finished
const stall = (nanos) => (stalledNs += nanos);

function changeFlash(offset, data, nanos) {
  if (++operations === cutAt) {
    data = data.slice(0, 1 + (random() % data.length));
    data[data.length - 1] = random() & 0xff;
    halted = "cut";
  }
  mcu.flash.set(data, offset);
  flashNs += nanos;
  mcu.clock.tick(nanos);
}

// The emulator's flash is read-only, so the boot ROM's flash routines are carried out here.
function attachFlash() {
  const registers = mcu.core.registers;
  const actions = {
    IF() {},
    EX() {},
    FC() {},
    RE: () => changeFlash(registers[0], new Uint8Array(registers[1]).fill(0xff), (registers[1] / 4096) * ERASE_NS),
    RP() {
      const [offset, source, count] = registers;
      const data = Uint8Array.from({ length: count }, (_, at) => mcu.readUint8(source + at) & mcu.flash[offset + at]);
      changeFlash(offset, data, (count / 256) * PAGE_NS);
    },
  };
  routines = new Map();
  for (let entry = mcu.readUint16(0x14); mcu.readUint16(entry); entry += 4) {
    const code = String.fromCharCode(mcu.readUint8(entry), mcu.readUint8(entry + 1));
    if (actions[code]) routines.set(mcu.readUint16(entry + 2) & ~1, actions[code]);
  }
}

function shutDown() {
  if (!mcu) return;
  flash = mcu.flash.slice(0, flash.length);
  before += mcu.clock.nanos;
  mcu = null;
  toConsole = [];
}

function boot(reason) {
  mcu = new RP2040();
  mcu.logger = { debug() {}, info() {}, warn() {}, error() {} };
  mcu.loadBootrom(rom);
  mcu.flash.set(flash);
  const watchdog = mcu.peripherals[0x40058];
  watchdog.reason = reason;
  watchdog.onWatchdogTrigger = () => {
    watchdog.alarm.enable = false; // or it fires again, endlessly, within the same instant
    halted = "reset";
  };
  attachConsole();
  attachBuses();
  attachFlash();
  shortenBusyWaits();
  const stops = new Uint8Array(0x2000);
  for (const address of routines.keys()) stops[address >> 1] = 1;
  if (!plain) runAhead = makeRunner(mcu, stops);
  mcu.core.PC = 0x10000000;
}

function execute(until, untilOutput) {
  const { core, clock } = mcu;
  const registers = core.registers;
  while (clock.nanos < until && !halted) {
    if (core.waiting) {
      if (untilOutput && wrote) return;
      clock.tick(clock.nextAlarm ? Math.min(clock.nanosToNextAlarm, until - clock.nanos) : until - clock.nanos);
      continue;
    }
    const free = Math.min(until, clock.nextAlarm ? clock.nextAlarm.nanos : until) - clock.nanos;
    const ahead = stalledNs ? 0 : runAhead(Math.min(Math.ceil(free / CYCLE_NS), 1e8)) * CYCLE_NS;
    if (ahead) {
      busyNs += ahead;
      clock.tick(ahead);
      if (ahead >= free) continue;
    }
    const routine = registers[15] < 0x4000 && routines.get(registers[15] & ~1);
    if (routine) {
      routine();
      registers[15] = registers[14] & ~1;
    } else {
      const nanos = core.executeInstruction() * CYCLE_NS + stalledNs;
      stalledNs = 0;
      busyNs += nanos;
      clock.tick(nanos);
    }
  }
}

function run(nanos, untilOutput) {
  const end = before + (mcu?.clock.nanos ?? 0) + nanos;
  wrote = false;
  while (mcu) {
    execute(end - before, untilOutput);
    if (!halted) return;
    const cause = halted;
    halted = null;
    shutDown();
    tell(cause);
    if (cause === "reset") boot(1);
  }
  before = Math.max(before, end);
}

// A GPS sends at 9600 baud, 8N1, without gaps. A UART that is set otherwise gets garbage.
function receiveLater(byte, index) {
  const uart = mcu.uart[0];
  const suits = Math.abs(uart.baudRate / 9600 - 1) < 0.03 && uart.wordLength === 8 && !(uart.lineCtrlRegister & PARITY_ON);
  mcu.clock.createAlarm(() => uart.feedByte(suits ? byte : (byte >> 1) | 0x80)).schedule(index * UART_BYTE_NS);
}

const commands = {
  on: () => mcu || boot(0),
  off: shutDown,
  run: (nanos, untilOutput) => run(Number(nanos), untilOutput === "1"),
  send: (hex) => mcu && (Buffer.from(hex, "hex").forEach((byte) => toConsole.push(byte)), feedConsole()),
  input: (pin, level) => mcu?.gpio[pin].setInputValue(level === "1"),
  serial: (hex) => mcu?.uart[0].enabled && Buffer.from(hex, "hex").forEach(receiveLater),
  cut: (after) => (cutAt = operations + Number(after)),
  save: () => writeFileSync(flashPath, mcu ? mcu.flash.subarray(0, flash.length) : flash),
};
for (;;) {
  const [name, ...fields] = nextLine().split(" ");
  commands[name](...fields);
  tell("done", Math.round(busyNs), flashNs, operations);
}
