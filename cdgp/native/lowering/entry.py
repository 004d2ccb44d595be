"""A kernel as one optimized module, whose entry takes the words of `cdgp.native.calling`."""

from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from cdgp.native import machine
from cdgp.native.calling import Signature, words_in
from cdgp.native.lowering.functions import RawLibrary, lowered
from cdgp.native.lowering.records import WORD, numba_type, read


def optimized_module(function: Callable[..., Any], signature: Signature, is_checked: bool = False) -> Any:
    with global_compiler_lock:
        kernel = lowered(function, tuple(map(numba_type, signature.parameters)), False, is_checked)
        library = RawLibrary(cpu_target.target_context.codegen(), machine.ENTRY)
        with cpu_target.target_context.push_code_library(library):
            library.add_ir_module(_entry_to(kernel, signature, library.create_ir_module(machine.ENTRY)))
        library.add_linking_library(kernel.library)
        library.finalize()
        module = library._final_module
        for symbol in (*module.functions, *module.global_variables):
            if not symbol.is_declaration and symbol.name != machine.ENTRY:
                symbol.linkage = "internal"
        options = llvm.create_pipeline_tuning_options(speed_level=machine.OPTIMIZATION_LEVEL)
        options.loop_vectorization = True
        passes = llvm.create_pass_builder(machine.target(), options)
        passes.getModulePassManager().run(module, passes)
    # LLVM ends the process at a symbol that it cannot find.
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            raise TypeError(f"the kernel {function.__name__} needs {symbol.name}, which only numba's runtime has")
    return module


def _entry_to(kernel: Any, signature: Signature, module: Any) -> Any:
    """Build the entry function, which returns 0, or 1 after an exception."""
    context, returned = cpu_target.target_context, kernel.signature.return_type
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [WORD.as_pointer()] * 2), machine.ENTRY)
    entry.args[0].attributes.dereferenceable = 8 * words_in(signature.parameters)
    entry.args[0].attributes.align = 8
    entry.args[0].add_attribute("noalias")
    builder = ir.IRBuilder(entry.append_basic_block())
    arguments = [
        read(context, builder, kind, entry.args[0], words_in(signature.parameters[:place]))
        for place, kind in enumerate(kernel.signature.args)
    ]
    status, result = context.call_internal_no_propagate(builder, kernel.fndesc, kernel.signature, arguments)
    if len(signature.results) > 1:
        results = list(zip(cgutils.unpack_tuple(builder, result), returned, strict=True))
    else:
        results = [(result, returned)] * len(signature.results)
    for place, (value, kind) in enumerate(results):
        builder.store(context.cast(builder, value, kind, types.int64), builder.gep(entry.args[1], [WORD(place)]))
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module
