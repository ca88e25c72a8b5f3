package vm

import (
	"math"
	"unsafe"
)

const instrSize = int(unsafe.Sizeof(Instr{}))

// words is a window on int64s, read without bounds checks. The compiler sizes
// every frame and Call checks that the frame fits, so register operands are in
// range; shared addresses are constants, or were checked against their array.
type words struct{ base unsafe.Pointer }

func wordsAt(cells []int64, start int32) words {
	return words{unsafe.Add(unsafe.Pointer(unsafe.SliceData(cells)), int(start)*8)}
}

func (w words) at(index int32) *int64 { return (*int64)(unsafe.Add(w.base, int(index)*8)) }

// interpret is the hot loop. It runs p's private instructions, and while
// m.credit lasts also the commonest steps. It returns at the first instruction
// that needs more than that, errors included, or when m.fuel runs out. It calls
// no function, so that the compiler keeps its variables in registers.
func (m *Machine) interpret(p *Process) {
	code := unsafe.Pointer(unsafe.SliceData(m.Program.Code))
	in := (*Instr)(unsafe.Add(code, int(p.PC)*instrSize))
	r := wordsAt(p.stack, p.fp)
	fuel := m.fuel
	for {
		switch in.Op {
		case Nop:
		case Const:
			*r.at(in.A) = int64(in.C)<<32 | int64(uint32(in.B))
		case Copy:
			*r.at(in.A) = *r.at(in.B)
		case Add:
			a, b := *r.at(in.B), *r.at(in.C)
			sum := a + b
			if (a^sum)&(b^sum) < 0 {
				goto leave
			}
			*r.at(in.A) = sum
		case AddImm:
			a, b := *r.at(in.B), int64(in.C)
			sum := a + b
			if (a^sum)&(b^sum) < 0 {
				goto leave
			}
			*r.at(in.A) = sum
		case Sub:
			a, b := *r.at(in.B), *r.at(in.C)
			difference := a - b
			if (a^b)&(a^difference) < 0 {
				goto leave
			}
			*r.at(in.A) = difference
		case Mul:
			a, b := *r.at(in.B), *r.at(in.C)
			if a != int64(int32(a)) || b != int64(int32(b)) {
				goto leave
			}
			*r.at(in.A) = a * b
		case MulImm:
			a := *r.at(in.B)
			if a != int64(int32(a)) {
				goto leave
			}
			*r.at(in.A) = a * int64(in.C)
		case Div:
			b := *r.at(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) / b
		case Mod:
			b := *r.at(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) % b
		case DivImm:
			b := int64(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) / b
		case ModImm:
			b := int64(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) % b
		case DivPow2:
			a := *r.at(in.B)
			*r.at(in.A) = (a + a>>63&int64(in.C-1)) >> (in.D & 63)
		case ModPow2:
			a, mask := *r.at(in.B), int64(in.C-1)
			bias := a >> 63 & mask
			*r.at(in.A) = (a+bias)&mask - bias
		case And:
			*r.at(in.A) = *r.at(in.B) & *r.at(in.C)
		case Or:
			*r.at(in.A) = *r.at(in.B) | *r.at(in.C)
		case Xor:
			*r.at(in.A) = *r.at(in.B) ^ *r.at(in.C)
		case Shl:
			a, b := *r.at(in.B), uint64(*r.at(in.C))
			if b > 63 || a<<b>>b != a {
				goto leave
			}
			*r.at(in.A) = a << b
		case Shr:
			b := uint64(*r.at(in.C))
			if b > 63 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) >> b
		case Eq:
			*r.at(in.A) = truth(*r.at(in.B) == *r.at(in.C))
		case Ne:
			*r.at(in.A) = truth(*r.at(in.B) != *r.at(in.C))
		case Lt:
			*r.at(in.A) = truth(*r.at(in.B) < *r.at(in.C))
		case Le:
			*r.at(in.A) = truth(*r.at(in.B) <= *r.at(in.C))
		case Not:
			*r.at(in.A) = truth(*r.at(in.B) == 0)
		case ToBool:
			*r.at(in.A) = truth(*r.at(in.B) != 0)
		case ToChar:
			*r.at(in.A) = int64(int8(*r.at(in.B)))
		case Get:
			index := *r.at(in.C)
			if uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B + int32(index))
		case Set:
			index := *r.at(in.C)
			if uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.B + int32(index)) = *r.at(in.A)
		case Bound:
			if uint64(*r.at(in.A)) >= uint64(in.B) {
				goto leave
			}
		case BoundPtr:
			if uint64(*r.at(in.A)) >= uint64(*r.at(in.B)>>32) {
				goto leave
			}
		case Address:
			*r.at(in.A) = Pointer(privateBase+p.fp+in.B, in.C)
		case Narrow:
			pointer := *r.at(in.B)
			if pointer>>32 == 0 {
				goto leave
			}
			*r.at(in.A) = Pointer(int32(pointer)+in.D, in.C)
		case Length:
			*r.at(in.A) = *r.at(in.B) >> 32

		case Jump:
			goto jump
		case JumpEq:
			if *r.at(in.A) == *r.at(in.B) {
				goto jump
			}
		case JumpNe:
			if *r.at(in.A) != *r.at(in.B) {
				goto jump
			}
		case JumpLt:
			if *r.at(in.A) < *r.at(in.B) {
				goto jump
			}
		case JumpLe:
			if *r.at(in.A) <= *r.at(in.B) {
				goto jump
			}
		case JumpEqImm:
			if *r.at(in.A) == int64(in.B) {
				goto jump
			}
		case JumpNeImm:
			if *r.at(in.A) != int64(in.B) {
				goto jump
			}
		case JumpLtImm:
			if *r.at(in.A) < int64(in.B) {
				goto jump
			}
		case JumpLeImm:
			if *r.at(in.A) <= int64(in.B) {
				goto jump
			}
		case JumpGtImm:
			if *r.at(in.A) > int64(in.B) {
				goto jump
			}
		case JumpGeImm:
			if *r.at(in.A) >= int64(in.B) {
				goto jump
			}
		case Count:
			count := *r.at(in.A)
			if count == math.MaxInt64 {
				goto leave
			}
			*r.at(in.A) = count + 1
			if count+1 < *r.at(in.B) {
				goto jump
			}
		case CountImm:
			count := *r.at(in.A)
			if count == math.MaxInt64 {
				goto leave
			}
			*r.at(in.A) = count + 1
			if count+1 < int64(in.B) {
				goto jump
			}

		case Call:
			shift := in.A + 1
			if int(p.fp+shift+in.B) >= len(p.stack) || p.depth >= MaxCallDepth {
				goto leave
			}
			*r.at(in.A) = linkWord(in.D, shift)
			p.fp += shift
			p.depth++
			r = words{unsafe.Pointer(r.at(shift))}
			in = (*Instr)(unsafe.Add(code, int(in.C)*instrSize))
			if fuel--; fuel < 0 {
				goto leave
			}
			continue
		case Return, ReturnVoid:
			link := *r.at(-1)
			*r.at(-1) = *r.at(in.A)
			p.fp -= int32(link)
			p.depth--
			r = words{unsafe.Pointer(r.at(-int32(link)))}
			in = (*Instr)(unsafe.Add(code, int(link>>32)*instrSize))
			continue

		case Load:
			if m.credit <= 0 {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, 0).at(in.B)
			goto stepped
		case Store:
			if m.credit <= 0 {
				goto leave
			}
			*wordsAt(m.memory, 0).at(in.B) = *r.at(in.A)
			goto stepped
		case LoadAt:
			index := *r.at(in.C)
			if m.credit <= 0 || uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, in.B).at(int32(index))
			goto stepped
		case StoreAt:
			index := *r.at(in.C)
			if m.credit <= 0 || uint64(index) >= uint64(in.D) {
				goto leave
			}
			*wordsAt(m.memory, in.B).at(int32(index)) = *r.at(in.A)
			goto stepped
		case LoadPtr, LoadField:
			pointer := *r.at(in.C)
			if int32(pointer) < 0 {
				*r.at(in.A) = *wordsAt(p.stack, in.B).at(int32(pointer) - privateBase)
				break
			}
			if m.credit <= 0 || pointer>>32 == 0 {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, in.B).at(int32(pointer))
			goto stepped
		case StorePtr, StoreField:
			pointer := *r.at(in.C)
			if int32(pointer) < 0 {
				*wordsAt(p.stack, in.B).at(int32(pointer) - privateBase) = *r.at(in.A)
				break
			}
			if m.credit <= 0 || pointer>>32 == 0 {
				goto leave
			}
			*wordsAt(m.memory, in.B).at(int32(pointer)) = *r.at(in.A)
			goto stepped
		case Wait:
			if m.credit <= 0 || in.C >= 0 {
				goto leave
			}
			cell := wordsAt(m.memory, 0).at(in.B)
			if *cell <= 0 {
				goto leave
			}
			*cell--
			goto stepped
		case Signal:
			// A is 1 where the compiler saw a counting semaphore at a fixed address.
			if m.credit <= 0 || in.A != 1 {
				goto leave
			}
			cell := wordsAt(m.memory, 0).at(in.B)
			if uint64(*cell) >= math.MaxInt64 {
				goto leave
			}
			*cell++
			goto stepped
		default:
			goto leave
		}
		in = (*Instr)(unsafe.Add(unsafe.Pointer(in), instrSize))
		continue
	stepped:
		m.credit--
		fuel = sliceTurns
		in = (*Instr)(unsafe.Add(unsafe.Pointer(in), instrSize))
		continue
	jump:
		fuel -= int(in.D)
		in = (*Instr)(unsafe.Add(code, int(in.C)*instrSize))
		if fuel < 0 {
			break
		}
	}
leave:
	p.PC = int32((uintptr(unsafe.Pointer(in)) - uintptr(code)) / uintptr(instrSize))
	m.fuel = fuel
}

// linkWord is the register below a frame: where to return, and how far down the caller's frame starts.
func linkWord(returnPC, shift int32) int64 { return int64(returnPC)<<32 | int64(shift) }
