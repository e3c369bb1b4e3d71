"""What each PTX instruction does, in LLVM IR. An approximate one is as exact as the host's."""

from tests.simulator.ptx import Instruction, elements
from tests.simulator.registers import Registers, bits, llvm_type

DIRECTED = ("rm", "rp", "rz")  # the modes of directed_fma in native.c
_TO_WHOLE = {"rni": "nearbyint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
_FLOAT_FUNCTIONS = {
    "fma": "fma",
    "mad": "fma",
    "abs": "fabs",
    "min": "minnum",
    "max": "maxnum",
    "sqrt": "sqrt",
    "ex2": "exp2",
    "lg2": "log2",
}
_UNSIGNED_TESTS = {"lo": "lt", "ls": "le", "hi": "gt", "hs": "ge"}
_LOGIC = ("and", "or", "xor")


class Instructions(Registers):
    def execute(self, instruction: Instruction) -> None:
        """Any instruction that does not jump."""
        own = getattr(self, f"_do_{instruction.opcode}", None)
        kind, flush = instruction.types[-1], "ftz" in instruction.modifiers
        if own is not None:
            own(instruction, kind, *instruction.operands)
        elif kind.startswith("f"):
            target, *sources = instruction.operands
            values = [self.read(source, kind, flush=flush) for source in sources]
            value = self._saturated(instruction, kind, self._on_floats(instruction, kind, values))
            self.write(target, kind, value, flush=flush)
        elif instruction.opcode in ("mul", "mad"):
            self._multiply(instruction, kind, *instruction.operands)
        else:
            target, *sources = instruction.operands
            values = [self.read(source, kind) for source in sources]
            self.write(target, kind, self._on_integers(instruction.opcode, kind, *values))

    # Moving bits

    def _do_ld(self, instruction, kind, targets, address):
        for k, target in enumerate(elements(targets)):
            place = self.place(address, k * bits(kind) // 8)
            self.write(target, kind, self.let(f"load {llvm_type(kind)}, ptr {place}, align 1"))

    def _do_st(self, instruction, kind, address, sources):
        for k, source in enumerate(elements(sources)):
            value, place = self.read(source, kind), self.place(address, k * bits(kind) // 8)
            self.lines.append(f"store {llvm_type(kind)} {value}, ptr {place}, align 1")

    def _do_mov(self, instruction, kind, targets, sources):
        """Either side may be several registers, each with an equal share of the bits."""
        width, whole = bits(kind), "0"
        share = width // len(elements(sources))
        for k, source in enumerate(elements(sources)):
            part = self.resize(self.read(source, f"b{share}"), share, width)
            if k:
                part = self.let(
                    f"or i{width} {whole}, " + self._shift("shl", width, part, k * share)
                )
            whole = part
        share = width // len(elements(targets))
        for k, target in enumerate(elements(targets)):
            part = self._shift("lshr", width, whole, k * share) if k else whole
            self.write(target, f"b{share}", self.resize(part, width, share))

    _do_cvta = _do_mov

    def _do_selp(self, instruction, kind, target, if_true, if_false, condition):
        a, b, own = self.read(if_true, kind), self.read(if_false, kind), llvm_type(kind)
        chosen = self.let(f"select i1 {self.read(condition, 'pred')}, {own} {a}, {own} {b}")
        self.write(target, kind, chosen)

    def _do_cvt(self, instruction, old, target, source):
        new, flush = instruction.types[0], "ftz" in instruction.modifiers
        value = self.read(source, old, flush=flush)
        if set(DIRECTED) & set(instruction.modifiers):
            raise NotImplementedError("a conversion with directed rounding")
        for mode in set(_TO_WHOLE) & set(instruction.modifiers):
            value = self.call(_TO_WHOLE[mode], old, value)
        change = f"{llvm_type(old)} {value} to {llvm_type(new)}"
        if old[0] == "f" and new[0] != "f":
            value = self.call(f"fpto{new[0]}i.sat.i{bits(new)}", old, value, result=new)
        elif old[0] != "f" and new[0] == "f":
            value = self.let(f"{old[0]}itofp {change}")
        elif old[0] != "f":
            value = self.resize(value, bits(old), bits(new), signed=old[0] == "s")
        elif old != new:
            value = self.let(f"{'fpext' if bits(new) > bits(old) else 'fptrunc'} {change}")
        self.write(target, new, self._saturated(instruction, new, value), flush=flush)

    # Conditions

    def _do_setp(self, instruction, kind, target, left, right, other=None):
        test, flush = instruction.modifiers[0], "ftz" in instruction.modifiers
        a, b = self.read(left, kind, flush=flush), self.read(right, kind, flush=flush)
        if kind.startswith("f"):
            ordered = ("u" if test.endswith("u") else "o") + test[:2]
            comparison = "fcmp " + {"num": "ord", "nan": "uno"}.get(test, ordered)
        elif test in ("eq", "ne"):
            comparison = f"icmp {test}"
        else:
            comparison = f"icmp {'s' if kind[0] == 's' else 'u'}{_UNSIGNED_TESTS.get(test, test)}"
        value = self.let(f"{comparison} {llvm_type(kind)} {a}, {b}")
        for logic in set(_LOGIC) & set(instruction.modifiers):
            value = self.let(f"{logic} i1 {value}, {self.read(other, 'pred')}")
        self.write(target, "pred", value)

    def _do_testp(self, instruction, kind, target, source):
        tests = {"finite": "olt", "infinite": "oeq", "number": "ord", "notanumber": "uno"}
        size, test = self.call("fabs", kind, self.read(source, kind)), instruction.modifiers[0]
        found = self.let(f"fcmp {tests[test]} {llvm_type(kind)} {size}, 0x7FF0000000000000")
        self.write(target, "pred", found)

    # Floating point

    def _on_floats(self, instruction, kind, values):
        opcode, own = instruction.opcode, llvm_type(kind)
        for mode in set(DIRECTED) & set(instruction.modifiers):
            return self._directed(opcode, kind, values, DIRECTED.index(mode))
        if opcode in ("add", "sub", "mul", "div", "neg"):
            return self.let(f"f{opcode} {own} {', '.join(values)}")
        if opcode == "copysign":
            return self.call("copysign", kind, *reversed(values))
        if opcode == "rsqrt":
            return self.let(f"fdiv {own} 1.0, {self.call('sqrt', kind, *values)}")
        if opcode != "rcp":
            return self.call(_FLOAT_FUNCTIONS[opcode], kind, *values)
        value = self.let(f"fdiv {own} 1.0, {values[0]}")
        if kind == "f64" and "approx" in instruction.modifiers:  # it gives the upper word only
            upper = self.let(f"and i64 {self.let(f'bitcast double {value} to i64')}, {-(2**32)}")
            value = self.let(f"bitcast i64 {upper} to double")
        return value

    def _directed(self, opcode, kind, values, mode):
        if kind != "f32":
            raise NotImplementedError("directed rounding of a double")
        terms = {"fma": values, "add": [values[0], "1.0", values[1]], "mul": [*values, "-0.0"]}
        self.intrinsics.add("declare float @directed_fma(float, float, float, i32)")
        arguments = ", ".join(f"float {term}" for term in terms[opcode])
        return self.let(f"call float @directed_fma({arguments}, i32 {mode})")

    def _saturated(self, instruction, kind, value):
        if "sat" not in instruction.modifiers:
            return value
        return self.call("minnum", kind, self.call("maxnum", kind, value, "0.0"), "1.0")

    # Integers

    def _on_integers(self, opcode, kind, a, b=None):
        own, sign = llvm_type(kind), "s" if kind[0] == "s" else "u"
        if opcode in ("add", "sub", *_LOGIC):
            return self.let(f"{opcode} {own} {a}, {b}")
        if opcode in ("div", "rem"):  # a GPU does not trap on zero
            zero = self.let(f"icmp eq {own} {b}, 0")
            divisor = self.let(f"select i1 {zero}, {own} 1, {own} {b}")
            return self.let(f"{sign}{opcode} {own} {a}, {divisor}")
        if opcode in ("min", "max"):
            return self.call(sign + opcode, kind, a, b)
        if opcode == "abs":
            return self.call("smax", kind, a, self.let(f"sub {own} 0, {a}"))
        return self.let({"not": f"xor {own} {a}, -1", "neg": f"sub {own} 0, {a}"}[opcode])

    def _multiply(self, instruction, kind, target, left, right, addend=None):
        width, signed = bits(kind), kind[0] == "s"
        a, b = (
            self.resize(self.read(x, kind), width, 2 * width, signed=signed) for x in (left, right)
        )
        value = self.let(f"mul i{2 * width} {a}, {b}")
        if "hi" in instruction.modifiers:
            value = self._shift("lshr", 2 * width, value, width)
        if "wide" in instruction.modifiers:
            kind = f"{kind[0]}{2 * width}"
        value = self.resize(value, 2 * width, bits(kind))
        if addend is not None:
            value = self.let(f"add {llvm_type(kind)} {value}, {self.read(addend, kind)}")
        self.write(target, kind, value)

    def _shift(self, how, width, value, by):
        return self.let(f"{how} i{width} {value}, {by}")

    def _do_shl(self, instruction, kind, target, source, amount):
        """Done at twice the width, since PTX allows a shift by the whole of it."""
        width, signed = bits(kind), kind[0] == "s"
        how = "shl" if instruction.opcode == "shl" else "ashr" if signed else "lshr"
        by = self.resize(self.call("umin", "u32", self.read(amount, "u32"), width), 32, 2 * width)
        value = self.resize(self.read(source, kind), width, 2 * width, signed=signed)
        shifted = self._shift(how, 2 * width, value, by)
        self.write(target, kind, self.resize(shifted, 2 * width, width))

    _do_shr = _do_shl

    def _do_shf(self, instruction, kind, target, low, high, amount):
        if "wrap" not in instruction.modifiers:
            raise NotImplementedError("a clamped funnel shift")
        values = [self.read(operand, kind) for operand in (high, low, amount)]
        self.write(target, kind, self.call(f"fsh{instruction.modifiers[0]}", kind, *values))

    def _do_bfe(self, instruction, kind, target, source, start, length):
        width = bits(kind)
        top = self._shift("shl", width, self.read(source, kind), width - int(start) - int(length))
        how = "ashr" if kind[0] == "s" else "lshr"
        self.write(target, kind, self._shift(how, width, top, width - int(length)))

    def _do_bfi(self, instruction, kind, target, field, base, start, length):
        own, mask = llvm_type(kind), (2 ** int(length) - 1) << int(start)
        moved = self._shift("shl", bits(kind), self.read(field, kind), start)
        inside = self.let(f"and {own} {moved}, {mask}")
        outside = self.let(f"and {own} {self.read(base, kind)}, {~mask}")
        self.write(target, kind, self.let(f"or {own} {inside}, {outside}"))

    def _do_popc(self, instruction, kind, target, source):
        self.write(target, kind, self.call("ctpop", kind, self.read(source, kind)))

    def _do_clz(self, instruction, kind, target, source):
        own, value = llvm_type(kind), self.read(source, kind)
        self.intrinsics.add(f"declare {own} @llvm.ctlz.{own}({own}, i1)")
        self.write(target, kind, self.let(f"call {own} @llvm.ctlz.{own}({own} {value}, i1 false)"))
