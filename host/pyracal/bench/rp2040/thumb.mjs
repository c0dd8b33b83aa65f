// Runs the ARMv6-M instructions that touch only registers and memory, several times faster than rp2040js does, and
// with its cycle counts. It stops before any other, which is then left to rp2040js. A test holds the two together.

const FLASH = 0x10000000;
const RAM = 0x20000000;
const ROM_BYTES = 0x4000;
const SP = 13;
const LR = 14;
const RESULT = 0, CARRY = 1, OVERFLOW = 2;

// `stops` marks the halfwords of the boot ROM at which the caller must take over.
export function makeRunner(mcu, stops) {
  const { core } = mcu;
  const r = new Int32Array(core.registers.buffer);
  const views = ({ buffer }) => [new Uint8Array(buffer), new Uint16Array(buffer), new Int32Array(buffer)];
  const [ram8, ram16, ram32] = views(mcu.sram);
  const [flash8, flash16, flash32] = views(mcu.flash);
  const [rom8, rom16, rom32] = views(mcu.bootrom);
  const [ramBytes, flashBytes] = [ram8.length, flash8.length];

  const inRam = (address, size) => address >= RAM && address <= RAM + ramBytes - size;
  const inFlash = (address) => address >= FLASH && address < FLASH + flashBytes;
  const readable = (address) => inRam(address, 1) || inFlash(address) || (address >= 0 && address < ROM_BYTES);
  const byteAt = (at) => (at >= RAM ? ram8[at - RAM] : at >= FLASH ? flash8[at - FLASH] : rom8[at]);
  const halfAt = (at) => (at >= RAM ? ram16[(at - RAM) >> 1] : at >= FLASH ? flash16[(at - FLASH) >> 1] : rom16[at >> 1]);
  const wordAt = (at) => (at >= RAM ? ram32[(at - RAM) >> 2] : at >= FLASH ? flash32[(at - FLASH) >> 2] : rom32[at >> 2]);

  // Flags: the result that N and Z describe, and the carry and the overflow as 0 or 1.
  const flags = new Int32Array(3);
  const noted = (result) => (flags[RESULT] = result);

  function add(a, b, carry) {
    const sum = (a + b + carry) | 0;
    flags[CARRY] = ((a & b) | ((a | b) & ~sum)) >>> 31;
    flags[OVERFLOW] = ((a ^ sum) & (b ^ sum)) >>> 31;
    return noted(sum);
  }

  // `kind` is 0 for left, 1 for right and 2 for right with the sign; `by` is from 1 to 31.
  function shift(kind, value, by) {
    flags[CARRY] = (value >>> (kind ? by - 1 : 32 - by)) & 1;
    return noted(kind === 0 ? value << by : kind === 1 ? (value >>> by) | 0 : value >> by);
  }

  function holds(condition) {
    const zero = flags[RESULT] === 0, less = flags[RESULT] >>> 31 !== flags[OVERFLOW];
    let met;
    switch (condition >> 1) {
      case 0: met = zero; break;
      case 1: met = flags[CARRY] === 1; break;
      case 2: met = flags[RESULT] < 0; break;
      case 3: met = flags[OVERFLOW] === 1; break;
      case 4: met = flags[CARRY] === 1 && !zero; break;
      case 5: met = !less; break;
      default: met = !less && !zero;
    }
    return met !== ((condition & 1) === 1);
  }

  // Each of these returns its cycles, or 0 where it has done nothing.

  function arithmetic(operation, d, other) {
    switch (operation) {
      case 0: r[d] = noted(r[d] & other); break;
      case 1: r[d] = noted(r[d] ^ other); break;
      case 2: case 3: case 4:
        if (other < 1 || other > 31) return 0;
        r[d] = shift(operation - 2, r[d], other);
        break;
      case 5: r[d] = add(r[d], other, flags[CARRY]); break;
      case 6: r[d] = add(r[d], ~other, flags[CARRY]); break;
      case 7: return 0;
      case 8: noted(r[d] & other); break;
      case 9: r[d] = add(0, ~other, 1); break;
      case 10: add(r[d], ~other, 1); break;
      case 11: add(r[d], other, 0); break;
      case 12: r[d] = noted(r[d] | other); break;
      case 13: r[d] = noted(Math.imul(r[d], other)); break;
      case 14: r[d] = noted(r[d] & ~other); break;
      default: r[d] = noted(~other);
    }
    return 1;
  }

  function load(t, address, size, signed) {
    if (address & (size - 1) || !readable(address)) return 0;
    const value = size === 4 ? wordAt(address) : size === 2 ? halfAt(address) : byteAt(address);
    r[t] = signed ? (value << (32 - 8 * size)) >> (32 - 8 * size) : value;
    return 2;
  }

  function store(t, address, size) {
    if (address & (size - 1) || !inRam(address, size)) return 0;
    if (size === 4) ram32[(address - RAM) >> 2] = r[t];
    else if (size === 2) ram16[(address - RAM) >> 1] = r[t];
    else ram8[address - RAM] = r[t];
    return 2;
  }

  function count(list) {
    let bits = 0;
    for (; list; list &= list - 1) bits++;
    return bits;
  }

  // The low registers in `list`, to or from the RAM at `address`.
  function moveMany(list, address, loading) {
    let at = (address - RAM) >> 2;
    for (let n = 0; list; n++, list >>= 1) {
      if (list & 1) loading ? (r[n] = ram32[at++]) : (ram32[at++] = r[n]);
    }
  }

  function many(op) {
    const n = (op >> 8) & 7, list = op & 0xff, bits = count(list), address = r[n], loading = (op & 0x800) !== 0;
    if (address & 3 || !inRam(address, 32)) return 0;
    moveMany(list, address, loading);
    if (!(list & (1 << n))) r[n] = address + 4 * bits;
    return 1 + bits;
  }

  function push(op) {
    const bits = count(op & 0xff), address = r[SP] - 4 * count(op & 0x1ff);
    if (!inRam(address, r[SP] - address)) return 0;
    moveMany(op & 0xff, address, false);
    if (op & 0x100) ram32[(r[SP] - 4 - RAM) >> 2] = r[LR];
    r[SP] = address;
    return 1 + bits;
  }

  function pop(op) {
    const bits = count(op & 0xff), end = r[SP] + 4 * count(op & 0x1ff);
    if (!inRam(r[SP], end - r[SP]) || (op & 0x100 && wordAt(end - 4) < 0)) return 0; // a return from an exception
    moveMany(op & 0xff, r[SP], true);
    if (op & 0x100) r[15] = wordAt(end - 4) & ~1;
    r[SP] = end;
    return op & 0x100 ? 3 + bits : 1 + bits;
  }

  function highRegisters(op, pc) {
    const m = (op >> 3) & 15, d = ((op >> 4) & 8) | (op & 7), operation = (op >> 8) & 3, value = r[m];
    if (m === 15) return 0;
    if (operation === 3 || (operation === 2 && d === 15)) {
      if (value < 0) return 0;
      if (operation === 3 && op & 0x80) r[LR] = pc + 3;
      r[15] = value & ~1;
      return 2;
    }
    if (d === SP || d === 15) return 0;
    if (operation === 1) add(r[d], ~value, 1);
    else r[d] = operation ? value : r[d] + value;
    return 1;
  }

  function miscellaneous(op) {
    const d = op & 7, value = r[(op >> 3) & 7];
    switch ((op >> 8) & 15) {
      case 0: r[SP] += op & 0x80 ? -4 * (op & 0x7f) : 4 * (op & 0x7f); return 1;
      case 2: {
        const spare = op & 0x40 ? 24 : 16;
        r[d] = op & 0x80 ? (value << spare) >>> spare : (value << spare) >> spare;
        return 1;
      }
      case 4: case 5: return push(op);
      case 12: case 13: return pop(op);
      default: return 0;
    }
  }

  function call(op, pc) {
    const second = halfAt(pc + 2);
    if ((second & 0xd000) !== 0xd000) return 0;
    const sign = (op >> 10) & 1;
    const upper = (sign << 2) | ((((second >> 13) & 1) ^ sign ^ 1) << 1) | (((second >> 11) & 1) ^ sign ^ 1);
    r[LR] = pc + 5;
    r[15] = pc + 4 + ((((upper << 22) | ((op & 0x3ff) << 12) | ((second & 0x7ff) << 1)) << 7) >> 7);
    return 3;
  }

  function byRegisters(op) {
    const t = op & 7, address = (r[(op >> 3) & 7] + r[(op >> 6) & 7]) | 0, kind = (op >> 9) & 7;
    if (kind < 3) return store(t, address, 4 >> kind);
    return kind === 3 ? load(t, address, 1, true) : load(t, address, kind === 7 ? 2 : 4 >> (kind - 4), kind === 7);
  }

  // The program counter already points to the next halfword.
  function step(op, pc) {
    const low = op & 7, middle = (op >> 3) & 7, high = (op >> 8) & 7, small = (op >> 6) & 31, byte = op & 0xff;
    switch (op >> 11) {
      case 0: r[low] = small ? shift(0, r[middle], small) : noted(r[middle]); return 1;
      case 1: case 2:
        if (!small) return 0;
        r[low] = shift(op >> 11, r[middle], small);
        return 1;
      case 3: {
        const other = op & 0x400 ? small & 7 : r[small & 7];
        r[low] = op & 0x200 ? add(r[middle], ~other, 1) : add(r[middle], other, 0);
        return 1;
      }
      case 4: r[high] = noted(byte); return 1;
      case 5: add(r[high], ~byte, 1); return 1;
      case 6: r[high] = add(r[high], byte, 0); return 1;
      case 7: r[high] = add(r[high], ~byte, 1); return 1;
      case 8: return op & 0x400 ? highRegisters(op, pc) : arithmetic((op >> 6) & 15, low, r[middle]);
      case 9: return load(high, ((pc + 4) & ~3) + 4 * byte, 4, false);
      case 10: case 11: return byRegisters(op);
      case 12: return store(low, (r[middle] + 4 * small) | 0, 4);
      case 13: return load(low, (r[middle] + 4 * small) | 0, 4, false);
      case 14: return store(low, (r[middle] + small) | 0, 1);
      case 15: return load(low, (r[middle] + small) | 0, 1, false);
      case 16: return store(low, (r[middle] + 2 * small) | 0, 2);
      case 17: return load(low, (r[middle] + 2 * small) | 0, 2, false);
      case 18: return store(high, r[SP] + 4 * byte, 4);
      case 19: return load(high, r[SP] + 4 * byte, 4, false);
      case 20: r[high] = ((pc + 4) & ~3) + 4 * byte; return 1;
      case 21: r[high] = r[SP] + 4 * byte; return 1;
      case 22: case 23: return miscellaneous(op);
      case 24: case 25: return many(op);
      case 26: case 27:
        if (((op >> 8) & 15) > 13) return 0;
        if (!holds((op >> 8) & 15)) return 1;
        r[15] = pc + 4 + ((op << 24) >> 23);
        return 2;
      case 28: r[15] = pc + 4 + ((op << 21) >> 20); return 2;
      case 30: return call(op, pc);
      default: return 0;
    }
  }

  // Runs until at least that many cycles have passed, and returns how many did.
  return function run(most) {
    if (core.interruptsUpdated || (core.N && core.Z)) return 0;
    flags[RESULT] = core.Z ? 0 : core.N ? -1 : 1;
    flags[CARRY] = +core.C;
    flags[OVERFLOW] = +core.V;
    let cycles = 0;
    while (cycles < most) {
      const pc = r[15] & ~1;
      if (!inFlash(pc) && (!readable(pc) || (pc < ROM_BYTES && stops[pc >> 1]))) break;
      r[15] = pc + 2;
      const spent = step(halfAt(pc), pc);
      if (!spent) {
        r[15] = pc;
        break;
      }
      cycles += spent;
    }
    core.N = flags[RESULT] < 0;
    core.Z = flags[RESULT] === 0;
    core.C = flags[CARRY] === 1;
    core.V = flags[OVERFLOW] === 1;
    core.cycles += cycles;
    return cycles;
  };
}
