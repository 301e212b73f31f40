"""The mock card computes what PTX defines, and counts what a card would do."""

import numpy as np
import pytest

from tests.support.snippets import run

LANES = np.arange(32)
WORDS = np.random.default_rng(0).integers(0, 2**32, 32, np.uint32)
WORDS[:3] = 0, 2**31, 2**32 - 1


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("__shfl_sync(all, t, 5, 8)", LANES // 8 * 8 + 5),
        ("__shfl_up_sync(all, t, 3)", np.where(LANES < 3, LANES, LANES - 3)),
        ("__shfl_down_sync(all, t, 3, 16)", np.where(LANES % 16 > 12, LANES, LANES + 3)),
        ("__shfl_xor_sync(all, t, 9)", LANES ^ 9),
        ("__ballot_sync(all, t % 4 == 0)", 0x11111111),
        ("__ballot_sync(0xff << (t & 24), t % 8 == 0)", 1 << (LANES & 24)),
        ("__any_sync(all, t == 3) + 2 * __all_sync(all, t) + 4 * __uni_sync(all, t > 40)", 5),
        ("__reduce_add_sync(all, t) + __reduce_min_sync(all, 9 - t)", 496 - 22),
        ("__match_any_sync(all, t / 16) == 0xffff", LANES < 16),
        ("t < 4 ? __activemask() : 0", 15 * (LANES < 4)),
        ("__syncthreads_count(t < 5) + 10 * __syncthreads_or(t) + 20 * __syncthreads_and(t)", 15),
    ],
)
def test_collectives(emulated, expression, expected):
    np.testing.assert_array_equal(run(f"x[t] = {expression};"), expected)


def test_lanes_meet_at_a_shuffle_from_two_branches(emulated):
    body = """if (t & 1) { atomicAdd(x + t, 100); x[t] += __shfl_xor_sync(all, 2 * t, 1); }
              else x[t] = __shfl_xor_sync(all, -t, 1);"""
    expected = np.where(LANES & 1, 100 + LANES - (LANES ^ 1), 2 * (LANES ^ 1))
    np.testing.assert_array_equal(run(body), expected)


def ptx(instruction):
    return f'[&] {{ unsigned r; asm("{instruction};" : "=r"(r) : "r"(a), "r"(b)); return r; }}()'


def signed(word):
    return word - (word >> 31 << 32)


BIT_OPERATIONS = {
    "__popc(a)": lambda a, b: a.bit_count(),
    "__clz(a)": lambda a, b: 32 - a.bit_length(),
    "__ffs(a)": lambda a, b: (a & -a).bit_length(),
    "__brev(a)": lambda a, b: int(f"{a:032b}"[::-1], 2),
    "__byte_perm(a, b, 0x0527)": lambda a, b: (
        b >> 24 | a >> 8 & 0xFF00 | b << 8 & 0xFF0000 | a << 24
    ),
    "__funnelshift_l(a, b, b)": lambda a, b: (b << 32 | a) << b % 32 >> 32,
    "__funnelshift_rc(a, b, 40)": lambda a, b: b,
    "__umulhi(a, b)": lambda a, b: a * b >> 32,
    "__mulhi(a, b)": lambda a, b: signed(a) * signed(b) >> 32,
    "__umul64hi(a * 0x100000001ull, b * 0x100000000ull)": lambda a, b: a * (2**32 + 1) * b >> 32,
    "int(a) >> b % 32": lambda a, b: signed(a) >> b % 32,
    "(signed char)a": lambda a, b: (a + 128) % 256 - 128,
    "a / (b % 99 + 1)": lambda a, b: a // (b % 99 + 1),
    "__dp4a(a, 0x01010101u, b)": lambda a, b: b + sum(a.to_bytes(4, "little")),
    "__float2uint_rz(__uint2float_rd(a))": lambda a, b: a & -1 << max(0, a.bit_length() - 24),
    "__float2int_rn((a >> 8) * 256.0f)": lambda a, b: min(a >> 8 << 8, 2**31 - 1),
    ptx("lop3.b32 %0, %1, %2, 255, 0xCA"): lambda a, b: a & b | ~a & 255,
    ptx("bfind.s32 %0, %1"): lambda a, b: max(signed(a), ~signed(a)).bit_length() - 1,
    ptx("bfe.s32 %0, %1, 4, 8"): lambda a, b: ((a >> 4) + 128) % 256 - 128,
    ptx("bfi.b32 %0, %1, %2, 28, 8"): lambda a, b: a << 28 | b % 2**28,
}


def test_operations_on_bits(emulated):
    lines = (f"x[{32 * k} + t] = {code};" for k, code in enumerate(BIT_OPERATIONS, 1))
    body = "const unsigned a = x[t], b = x[31 - t];" + "\n".join(lines)
    rows = run(body, x=np.tile(WORDS, len(BIT_OPERATIONS) + 1)).reshape(-1, 32).tolist()
    for row, (code, function) in zip(rows[1:], BIT_OPERATIONS.items(), strict=True):
        pairs = zip(rows[0], reversed(rows[0]), strict=True)
        assert row == [function(a, b) % 2**32 for a, b in pairs], code


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_math_library(emulated, dtype):
    import cupy

    x = np.geomspace(1e-3, 1e12, 200, dtype=dtype)
    for name, values in [("sin", x), ("log", x), ("sqrt", x), ("exp", np.log(x))]:
        found = getattr(cupy, name)(cupy.asarray(values)).get()
        np.testing.assert_allclose(found, getattr(np, name)(values), rtol=8 * np.finfo(dtype).eps)


def test_subnormal_floats_are_flushed_as_cupy_asks(emulated):
    assert run("x[t] *= 0.5f;", 2, x=np.float32([2e-38, 1])).tolist() == [0, 0.5]


def test_atomics(emulated):
    body = """__shared__ int s; if (t == 0) s = 0; __syncthreads();
        atomicAdd(&s, t); atomicMin(x, 5 - t); atomicOr(x + 1, 1 << t % 8); atomicCAS(x + 2, 2, 9);
        __syncthreads(); if (t == 0) atomicAdd(x + 3, s);"""
    assert run(body, 100, blocks=3)[:4].tolist() == [-94, 255, 9, 3 + 3 * 4950]


def test_a_call_takes_addresses_in_any_space(emulated):
    preamble = """__device__ const int table[4] = {10, 20, 30, 40};
        __noinline__ __device__ int2 both(const int* p, int k) { return {p[k], p[k + 1]}; }"""
    body = """__shared__ int s[32]; int own[2] = {t, 7}; s[t] = -t; __syncwarp();
        const int2 got = both(t % 3 == 0 ? s : t % 3 == 1 ? own : table, 0);
        x[t] = got.y + both(table, 2).x;"""
    assert run(body, preamble=preamble)[:3].tolist() == [29, 37, 50]


@pytest.mark.parametrize(("stride", "sectors", "conflicts"), [(1, 4, 0), (2, 8, 1), (32, 32, 31)])
def test_sectors_and_conflicts(emulated, stride, sectors, conflicts):
    body = f"extern __shared__ int s[]; x[t * {stride}] = s[t * {stride}] + s[x == 0];"
    run(body, x=np.zeros(1024, np.int32), shared=4096)
    counts = emulated.counts("probe")
    assert (counts.global_accesses, counts.global_sectors) == (1, sectors)
    assert (counts.shared_accesses, counts.bank_conflicts) == (2, conflicts)


def test_local_sectors_and_doubles(emulated):
    emulated.profiles = True
    run("int own[32]; for (int k = 0; k < 32; ++k) own[k] = k; x[t] = own[t] * 0.3;")
    launch = emulated.launches[-1]
    (load,) = (n for n, line in enumerate(launch.ptx.split("\n"), 1) if "ld.local" in line)
    assert launch.profile[load].local_sectors == 32
    assert launch.counts.local_sectors == 32 * 4 + 32
    assert launch.counts.doubles == 3


def test_lanes_reconverge_after_a_loop(emulated):
    emulated.profiles = True
    body = """int v = x[t];
        #pragma unroll 1
        for (int k = 0; k <= t; ++k) v = __brev(v) + k;
        x[t] = __popc(v);"""
    run(body)
    launch = emulated.launches[-1]
    lines = launch.ptx.split("\n")
    by_verb = {lines[n - 1].split()[0]: counts[:2] for n, counts in launch.profile.items()}
    assert (by_verb["brev.b32"], by_verb["popc.b32"]) == ((32, 528), (1, 32))
    assert "popc" in launch.listing()
