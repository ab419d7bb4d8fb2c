"""What the compiled backend asks of the processor, and what it finds out about it."""

import re
from contextlib import suppress
from typing import Any

from llvmlite import binding as llvm  # type: ignore[import-untyped]
from numba import config, void
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

_ADD_512_BITS = """
define <8 x i64> @add(<8 x i64> %left, <8 x i64> %right) {
    %sum = add <8 x i64> %left, %right
    ret <8 x i64> %sum
}
"""


def avx2_is_widest() -> bool:
    """Whether numba compiles for a processor that has AVX2 but lacks AVX-512.

    ``NUMBA_CPU_NAME`` can imply features that no list shows, and only LLVM knows which. So we
    let it translate one wide addition, and see whether it picks AVX2's ``ymm`` registers.
    """
    name = config.CPU_NAME
    if name is None:
        name = llvm.get_host_cpu_name()
    features = config.CPU_FEATURES
    if features is None:
        features = get_host_cpu_features()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(cpu=name, features=features)
    addition = llvm.parse_assembly(_ADD_512_BITS, llvm.create_context())
    return re.search(r"vpaddq.*ymm", machine.emit_assembly(addition)) is not None


@intrinsic
def use_widest_vectors(_typing_context: Any) -> Any:
    """Let the calling function use all of AVX-512, where LLVM would keep Intel chips to half.

    llvmlite's own ``add`` knows only LLVM's fixed attributes. Should its attributes stop being a
    set, the hint is dropped, and the results are the same.
    """

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        with suppress(TypeError, AttributeError):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return void(), generate
