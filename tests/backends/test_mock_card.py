"""Each check of the mock card fires, and passes the same kernel once that is put right."""

import json
import re

import numpy as np
import pytest

import gpuanneal as ga
from gpuanneal.backends import open_backend
from tests.support import mock_card
from tests.support.snippets import kernel_of, run

ROTATE = "__shared__ int s[64]; s[t] = x[t]; {barrier}; x[t] = s[t ^ {distance}];"


def fault(card, pattern, body, *arguments, **keywords):
    """Runs a kernel that must fail, and gives the message."""
    with pytest.raises(RuntimeError, match=pattern) as caught:
        run(body, *arguments, **keywords)
    assert card.faults.pop() in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(("barrier", "distance"), [("__syncthreads()", 32), ("__syncwarp()", 1)])
def test_removing_a_barrier_is_a_race(emulated, barrier, distance):
    for emulated.seed in range(5):
        message = fault(
            emulated, "race in shared", ROTATE.format(barrier="", distance=distance), 64
        )
        a, b = map(int, re.findall(r"thread (\d+)", message))
        assert a ^ b == distance
        assert "kernel probe" in message
        assert set(re.findall(r"line \d+ of \w+.ptx: (\w+).shared", message)) == {"ld", "st"}
        rotated = run(ROTATE.format(barrier=barrier, distance=distance), 64)
        np.testing.assert_array_equal(rotated, np.arange(64) ^ distance)


@pytest.mark.parametrize(
    ("barrier", "distance"),
    [
        ("__syncwarp()", 32),
        ("__syncwarp(0xffff << (lane & 16))", 16),
        ("x[t] = __shfl_xor_sync(all, t, 1)", 1),
        ("x[t] = __ballot_sync(all, t)", 1),
        ("__threadfence_block()", 1),
    ],
)
def test_what_does_not_order_memory(emulated, barrier, distance):
    fault(emulated, "race in shared", ROTATE.format(barrier=barrier, distance=distance), 64)


def test_barriers_of_parts_of_a_warp_chain(emulated):
    body = """__shared__ int s;
        if (t == 0) s = x[7];
        if (t < 2) __syncwarp(3);
        if (t == 1 || t == 2) __syncwarp(6);
        if (t == READER) x[0] = s;"""
    assert run(body.replace("READER", "2"))[0] == 7
    fault(emulated, "race in shared", body.replace("READER", "3"))


@pytest.mark.parametrize(
    "body",
    [
        "s[0] = t; __syncthreads(); x[t] = s[0];",
        "s[t] = t; __syncthreads(); x[t] = s[0]; if (t == 0) s[0] = 1;",
        "s[t] = t; __syncthreads(); x[t] = s[0]; __syncwarp(); if (t == 0) s[0] = 1;",
        "if (t == 0) s[0] = 0; x[t] = atomicAdd(s, 1);",
        "s[t] = t; x[t] = ((char*)s)[(4 * t + 7) % 256];",
    ],
    ids=["two writes", "after a read", "after another warp's read", "atomic", "one byte"],
)
def test_other_races(emulated, body):
    for emulated.seed in range(5):
        fault(emulated, "race in shared", "extern __shared__ int s[];" + body, 64, shared=256)


def test_a_race_names_the_line_of_the_other_thread(emulated):
    body = """extern __shared__ int s[]; x[t] = s[0];
        if (t == 0) s[0] = ((unsigned char*)s)[x == 0];"""
    assert "ld.shared.u32" in fault(emulated, "thread 0 writes what thread 1 read", body, shared=4)


def test_bytes_of_one_word_do_not_race(emulated):
    body = "__shared__ char s[32]; s[t] = t; __syncwarp(); x[t] = s[31 - t];"
    assert run(body).tolist() == list(range(31, -1, -1))


def test_races_in_global_memory(emulated):
    body = "x[t] = t; {}; int other = x[t ^ 32]; __syncthreads(); x[t] = other;"
    assert run(body.format("__syncthreads()"), 64)[0] == 32
    fault(emulated, "race in global", body.format(""), 64)
    emulated.global_races = True
    assert run("x[0] = 5;")[0] == 5
    fault(emulated, "race in global", "x[0] = t;")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("if (t < 48) __syncthreads();", "divergent barrier.* has ended"),
        ("if (t >= 32) return; __syncthreads();", "divergent barrier.* has ended"),
        (
            "if (t & 1) __syncthreads(); else x[t] = __syncthreads_count(t);",
            "different barriers",
        ),
        ("if (t != 37) x[t] = __shfl_sync(all, t, 0);", "for thread 37, which never arrives"),
        ("if (t != 5) x[t] = __any_sync(all, t); __syncthreads();", "5, which never arrives"),
        ("x[t] = __ballot_sync(0xffff, t);", "not in its own mask"),
        ("x[t + 1] = 0;", "stray global access of 4 bytes .* by thread 63"),
        ("x[t] = x[t - 1];", "stray global .* by thread 0"),
        ("*(int*)((char*)x + 2) = 0;", "misaligned"),
        ("((int4*)(x + 1))[0] = make_int4(t, t, t, t);", "misaligned access of 16"),
        ("__shared__ int s[63]; s[t] = t; __syncthreads(); x[t] = s[0];", "stray shared"),
        ("int own[40]; for (int k = 0; k < 40; ++k) own[k] = k; x[t] = own[t];", "stray local"),
        ("if (t == 9) __trap();", "trap in thread 9"),
        ("if (t == 9) x[t] = clock();", "that the mock card lacks"),
    ],
)
def test_faults_leave_the_card_usable(emulated, body, message):
    fault(emulated, message, body, 64)
    assert run("x[t] *= 2;")[-1] == 62


def test_the_watchdog_ends_an_endless_kernel(emulated):
    emulated.watchdog = 0.05
    fault(emulated, "watchdog", "while (((volatile int*)x)[0] == 0);")


def test_memory_starts_as_garbage(emulated):
    import cupy

    assert cupy.empty(9, np.int32).get().all()
    assert run("extern __shared__ int s[]; x[t] = s[t];", shared=128).all()


def test_the_seed_decides_the_order(emulated):
    def order(seed, body):
        card = mock_card.install(seed=seed)
        found = run(body, 128, x=np.zeros(129, np.int32))
        assert not card.faults
        return found[:128]

    of_warps = "x[t] = atomicAdd(x + 128, 1) / 32;"
    assert order(1, of_warps).tolist() == order(1, of_warps).tolist()
    assert len({order(seed, of_warps).argmin() for seed in range(12)}) > 2
    of_sides = "if (t == 0) atomicExch(x, 5); else if (t == 1) atomicAdd(x, 1);"
    assert {order(seed, of_sides)[0] for seed in range(12)} == {5, 6}


def test_shared_memory_beyond_48_kib_needs_the_attribute(emulated):
    import cupy

    kernel = kernel_of("extern __shared__ int s[]; s[20000 + t] = t; x[t] = s[20000 + t];")
    x = cupy.zeros(32, np.int32)
    with pytest.raises(RuntimeError, match="may have 49152 bytes"):
        kernel((1,), (32,), (x,), shared_mem=90_000)
    emulated.faults.clear()
    with pytest.raises(RuntimeError, match="INVALID_VALUE"):
        kernel.max_dynamic_shared_size_bytes = 100 * 1024
    kernel.max_dynamic_shared_size_bytes = 90_000
    kernel((1,), (32,), (x,), shared_mem=90_000)
    assert (x.get()[-1], emulated.launches[-1].shared_bytes) == (31, 90_000)
    assert (
        cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(kernel.kernel.ptr, 32, 40_000)
        == 2
    )


def test_registers_limit_a_block(emulated):
    emulated.registers = 128
    fault(emulated, "OUT_OF_RESOURCES", "x[t] = 1;", 1024)
    emulated.registers = None
    assert 4 <= kernel_of("x[t] = 1;").num_regs <= 16


def test_settings_reach_cupy(emulated):
    import cupy

    assert cupy.cuda.Device().attributes["MaxSharedMemoryPerBlockOptin"] == 99 * 1024
    emulated.capability, emulated.multiprocessors, emulated.shared_memory = 75, 46, 20_000
    device, properties = cupy.cuda.Device(), cupy.cuda.runtime.getDeviceProperties(0)
    assert (device.compute_capability, device.attributes["MultiProcessorCount"]) == ("75", 46)
    assert properties["maxThreadsPerMultiProcessor"] == 1024
    assert properties["sharedMemPerBlockOptin"] == 20_000
    run("x[t] = 3;")
    assert ".target sm_75" in emulated.launches[-1].ptx
    emulated.error = 46
    with pytest.raises(RuntimeError, match="cudaErrorDevicesUnavailable"):
        cupy.zeros(1)


def test_memory_is_counted_and_copies_are_logged(emulated):
    import cupy

    emulated.memory = 10_000
    assert cupy.asarray(np.ones(1000)).get().sum() == 1000
    assert emulated.copies == [("to device", 8000, 0), ("to host", 8000, 0)]
    assert (emulated.peak, emulated.used[0]) == (8192, 0)
    with pytest.raises(cupy.cuda.memory.OutOfMemoryError):
        cupy.zeros(2000)


def test_an_array_belongs_to_its_device(emulated):
    import cupy

    emulated.count, x = 2, cupy.zeros(32, np.int32)
    with cupy.cuda.Device(1), pytest.raises(RuntimeError, match="cross-device"):
        kernel_of("x[t] = 1;")((1,), (32,), (np.uint64(x.data.ptr),))
    assert emulated.faults.pop()


def test_a_removed_card_is_not_found(emulated):
    mock_card.remove()
    with pytest.raises(ga.BackendUnavailableError, match="GPU"):
        open_backend("cuda")


def test_ptx_and_launches_can_be_kept(emulated, monkeypatch, tmp_path):
    monkeypatch.setenv("MOCK_CARD_KEEP", str(tmp_path))
    before = []
    emulated.on_launch = lambda launch: before.append(mock_card.snapshot())
    run("x[t] = 0;")
    record = json.loads((tmp_path / "launches.jsonl").read_text())
    assert (record["name"], record["block"]) == ("probe", [32, 1, 1])
    assert ".entry probe" in (tmp_path / record["ptx"]).read_text()
    address = int.from_bytes(bytes.fromhex(record["arguments"][0]), "little")
    assert before[0][address] == np.arange(32, dtype=np.int32).tobytes()
