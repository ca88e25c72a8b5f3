package vm

import (
	"math"
	"unsafe"

	"mvm/internal/cabi"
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

func (w words) offsetIn(cells []int64) int32 {
	return int32((uintptr(w.base) - uintptr(unsafe.Pointer(unsafe.SliceData(cells)))) / 8)
}

func instrAt(code unsafe.Pointer, pc int32) *Instr {
	return (*Instr)(unsafe.Add(code, int(pc)*instrSize))
}

func (in *Instr) next() *Instr { return (*Instr)(unsafe.Add(unsafe.Pointer(in), instrSize)) }

// interpret is the hot loop. It runs p's private instructions, and while
// m.credit lasts also the commonest steps. It returns at the first instruction
// that needs more than that, errors included, or when m.fuel runs out. It calls
// no function, so that the compiler keeps its variables in registers. Each case
// moves on by itself: doing that in one place costs every instruction one more
// jump, and some processors then mispredict the switch.
func (m *Machine) interpret(p *Process) {
	code := unsafe.Pointer(unsafe.SliceData(m.Program.Code))
	if m.wiring.code != nil {
		code = unsafe.Pointer(unsafe.SliceData(m.wiring.code))
	}
	in := instrAt(code, p.PC)
	r := wordsAt(p.stack, p.fp)
	credit, fuel := m.credit, m.fuel
	for {
		switch in.Op {
		case Nop:
			in = in.next()
		case Const:
			*r.at(in.A) = int64(in.C)<<32 | int64(uint32(in.B))
			in = in.next()
		case Copy:
			*r.at(in.A) = *r.at(in.B)
			in = in.next()
		case Add:
			a, b := *r.at(in.B), *r.at(in.C)
			sum := a + b
			if (a^sum)&(b^sum) < 0 {
				goto leave
			}
			*r.at(in.A) = sum
			in = in.next()
		case AddImm:
			a, b := *r.at(in.B), int64(in.C)
			sum := a + b
			if (a^sum)&(b^sum) < 0 {
				goto leave
			}
			*r.at(in.A) = sum
			in = in.next()
		case Sub:
			a, b := *r.at(in.B), *r.at(in.C)
			difference := a - b
			if (a^b)&(a^difference) < 0 {
				goto leave
			}
			*r.at(in.A) = difference
			in = in.next()
		case Mul:
			a, b := *r.at(in.B), *r.at(in.C)
			if a != int64(int32(a)) || b != int64(int32(b)) {
				goto leave
			}
			*r.at(in.A) = a * b
			in = in.next()
		case MulImm:
			a := *r.at(in.B)
			if a != int64(int32(a)) {
				goto leave
			}
			*r.at(in.A) = a * int64(in.C)
			in = in.next()
		case Div:
			b := *r.at(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) / b
			in = in.next()
		case Mod:
			b := *r.at(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) % b
			in = in.next()
		case DivImm:
			b := int64(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) / b
			in = in.next()
		case ModImm:
			b := int64(in.C)
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) % b
			in = in.next()
		case DivPow2:
			a := *r.at(in.B)
			*r.at(in.A) = (a + a>>63&int64(in.C-1)) >> (in.D & 63)
			in = in.next()
		case ModPow2:
			a, mask := *r.at(in.B), int64(in.C-1)
			bias := a >> 63 & mask
			*r.at(in.A) = (a+bias)&mask - bias
			in = in.next()
		case And:
			*r.at(in.A) = *r.at(in.B) & *r.at(in.C)
			in = in.next()
		case Or:
			*r.at(in.A) = *r.at(in.B) | *r.at(in.C)
			in = in.next()
		case Xor:
			*r.at(in.A) = *r.at(in.B) ^ *r.at(in.C)
			in = in.next()
		case Shl:
			a, b := *r.at(in.B), uint64(*r.at(in.C))
			if b > 63 || a<<b>>b != a {
				goto leave
			}
			*r.at(in.A) = a << b
			in = in.next()
		case Shr:
			b := uint64(*r.at(in.C))
			if b > 63 {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B) >> b
			in = in.next()
		case Eq:
			*r.at(in.A) = truth(*r.at(in.B) == *r.at(in.C))
			in = in.next()
		case Ne:
			*r.at(in.A) = truth(*r.at(in.B) != *r.at(in.C))
			in = in.next()
		case Lt:
			*r.at(in.A) = truth(*r.at(in.B) < *r.at(in.C))
			in = in.next()
		case Le:
			*r.at(in.A) = truth(*r.at(in.B) <= *r.at(in.C))
			in = in.next()
		case Not:
			*r.at(in.A) = truth(*r.at(in.B) == 0)
			in = in.next()
		case ToBool:
			*r.at(in.A) = truth(*r.at(in.B) != 0)
			in = in.next()
		case ToChar:
			*r.at(in.A) = int64(int8(*r.at(in.B)))
			in = in.next()
		case Get:
			index := *r.at(in.C)
			if uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.A) = *r.at(in.B + int32(index))
			in = in.next()
		case Set:
			index := *r.at(in.C)
			if uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.B + int32(index)) = *r.at(in.A)
			in = in.next()
		case Bound:
			if uint64(*r.at(in.A)) >= uint64(in.B) {
				goto leave
			}
			in = in.next()
		case BoundPtr:
			if uint64(*r.at(in.A)) >= uint64(*r.at(in.B)>>32) {
				goto leave
			}
			in = in.next()
		case Address:
			*r.at(in.A) = Pointer(privateBase+r.offsetIn(p.stack)+in.B, in.C)
			in = in.next()
		case Narrow:
			pointer := *r.at(in.B)
			if pointer>>32 == 0 {
				goto leave
			}
			*r.at(in.A) = Pointer(int32(pointer)+in.D, in.C)
			in = in.next()
		case Length:
			*r.at(in.A) = *r.at(in.B) >> 32
			in = in.next()

		case Jump:
			if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
				continue
			}
			goto leave
		case JumpEq:
			if *r.at(in.A) == *r.at(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpNe:
			if *r.at(in.A) != *r.at(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpLt:
			if *r.at(in.A) < *r.at(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpLe:
			if *r.at(in.A) <= *r.at(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpEqImm:
			if *r.at(in.A) == int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpNeImm:
			if *r.at(in.A) != int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpLtImm:
			if *r.at(in.A) < int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpLeImm:
			if *r.at(in.A) <= int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpGtImm:
			if *r.at(in.A) > int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpGeImm:
			if *r.at(in.A) >= int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpMultiple:
			if *r.at(in.A)&int64(in.B-1) == 0 {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case JumpNoMultiple:
			if *r.at(in.A)&int64(in.B-1) != 0 {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case Count:
			count := *r.at(in.A)
			if count == math.MaxInt64 {
				goto leave
			}
			*r.at(in.A) = count + 1
			if count+1 < *r.at(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case CountImm:
			count := *r.at(in.A)
			if count == math.MaxInt64 {
				goto leave
			}
			*r.at(in.A) = count + 1
			if count+1 < int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-int(in.D); fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()

		case CountBy:
			a, b := *r.at(in.A), *r.at(in.D)
			sum := a + b
			if (a^sum)&(b^sum) < 0 {
				goto leave
			}
			*r.at(in.A) = sum
			if sum < int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-1; fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()

		case Call:
			link := r.at(in.A)
			if int(r.offsetIn(p.stack)+in.A+in.B)+1 >= len(p.stack) || p.depth >= MaxCallDepth {
				goto leave
			}
			*link = linkWord(in.D, in.A+1)
			p.depth++
			r = words{unsafe.Add(unsafe.Pointer(link), 8)}
			if in, fuel = instrAt(code, in.C), fuel-1; fuel >= 0 {
				continue
			}
			goto leave
		case Return, ReturnVoid:
			link := *r.at(-1)
			*r.at(-1) = *r.at(in.A)
			p.depth--
			r, in = words{unsafe.Pointer(r.at(-int32(link)))}, instrAt(code, int32(link>>32))

		case StoreImm:
			if credit <= 0 {
				goto leave
			}
			*wordsAt(m.memory, 0).at(in.B) = int64(in.A)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case StoreAtImm:
			index := *r.at(in.C)
			if credit <= 0 || uint64(index) >= uint64(in.D) {
				goto leave
			}
			*wordsAt(m.memory, in.B).at(int32(index)) = int64(in.A)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case Load:
			if credit <= 0 {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, 0).at(in.B)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case Store:
			if credit <= 0 {
				goto leave
			}
			*wordsAt(m.memory, 0).at(in.B) = *r.at(in.A)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case LoadAt:
			index := *r.at(in.C)
			if credit <= 0 || uint64(index) >= uint64(in.D) {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, in.B).at(int32(index))
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case StoreAt:
			index := *r.at(in.C)
			if credit <= 0 || uint64(index) >= uint64(in.D) {
				goto leave
			}
			*wordsAt(m.memory, in.B).at(int32(index)) = *r.at(in.A)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case LoadPtr, LoadField:
			pointer := *r.at(in.C)
			if int32(pointer) < 0 {
				*r.at(in.A) = *wordsAt(p.stack, in.B).at(int32(pointer) - privateBase)
				in = in.next()
				continue
			}
			if credit <= 0 || pointer>>32 == 0 {
				goto leave
			}
			*r.at(in.A) = *wordsAt(m.memory, in.B).at(int32(pointer))
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case StorePtr, StoreField:
			pointer := *r.at(in.C)
			if int32(pointer) < 0 {
				*wordsAt(p.stack, in.B).at(int32(pointer) - privateBase) = *r.at(in.A)
				in = in.next()
				continue
			}
			if credit <= 0 || pointer>>32 == 0 {
				goto leave
			}
			*wordsAt(m.memory, in.B).at(int32(pointer)) = *r.at(in.A)
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case Wait:
			if credit <= 0 || in.C >= 0 {
				goto leave
			}
			cell := wordsAt(m.memory, 0).at(in.B)
			if *cell <= 0 {
				goto leave
			}
			*cell--
			credit, fuel = credit-1, sliceTurns
			in = in.next()
		case Signal:
			if credit <= 0 || in.C >= 0 {
				goto leave
			}
			cell := wordsAt(m.memory, 0).at(in.B)
			if uint64(*cell) >= uint64(in.A) {
				goto leave
			}
			*cell++
			credit, fuel = credit-1, sliceTurns
			in = in.next()

		case cabi.AddInt:
			value := *r.at(in.B) + *r.at(in.C)
			if value != int64(int32(value)) {
				goto leave
			}
			*r.at(in.A) = value
			in = in.next()
		case cabi.SubInt:
			value := *r.at(in.B) - *r.at(in.C)
			if value != int64(int32(value)) {
				goto leave
			}
			*r.at(in.A) = value
			in = in.next()
		case cabi.MulInt:
			value := *r.at(in.B) * *r.at(in.C)
			if value != int64(int32(value)) {
				goto leave
			}
			*r.at(in.A) = value
			in = in.next()
		case cabi.AddIntImm:
			value := *r.at(in.B) + int64(in.C)
			if value != int64(int32(value)) {
				goto leave
			}
			*r.at(in.A) = value
			in = in.next()
		case cabi.MulIntImm:
			value := *r.at(in.B) * int64(in.C)
			if value != int64(int32(value)) {
				goto leave
			}
			*r.at(in.A) = value
			in = in.next()
		case cabi.DivInt:
			b := int32(*r.at(in.C))
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = int64(int32(*r.at(in.B)) / b)
			in = in.next()
		case cabi.ModInt:
			b := int32(*r.at(in.C))
			if b <= 0 {
				goto leave
			}
			*r.at(in.A) = int64(int32(*r.at(in.B)) % b)
			in = in.next()
		case cabi.CountByInt:
			sum := *r.at(in.A) + *r.at(in.D)
			if sum != int64(int32(sum)) {
				goto leave
			}
			*r.at(in.A) = sum
			if sum < int64(in.B) {
				if in, fuel = instrAt(code, in.C), fuel-1; fuel >= 0 {
					continue
				}
				goto leave
			}
			in = in.next()
		case cabi.Defined:
			if *r.at(in.A) == cabi.Unset {
				goto leave
			}
			in = in.next()
		case cabi.AddressOf:
			*r.at(in.A) = cabi.PointerTo(cabi.PrivateSpace, r.offsetIn(p.stack)+in.B)
			in = in.next()
		default:
			goto leave
		}
	}
leave:
	p.PC = int32((uintptr(unsafe.Pointer(in)) - uintptr(code)) / uintptr(instrSize))
	p.fp = r.offsetIn(p.stack)
	m.credit, m.fuel = credit, fuel
}

// linkWord is the register below a frame: where to return, and how far down the caller's frame starts.
func linkWord(returnPC, shift int32) int64 { return int64(returnPC)<<32 | int64(shift) }
