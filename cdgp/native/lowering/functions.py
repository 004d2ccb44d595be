"""Type and lower single functions. Their code is left as it comes: a kernel is optimized once, as a whole."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from cdgp.native.lowering import intrinsics, records
from cdgp.native.machine import CHECKS_BOUNDS
from cdgp.system.stopwatch import check_interrupt

# They serve closures, `with`, literals and reports, which kernels have no use for, and take a fifth of the time.
_SKIPPED_PASSES = {"WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables"}
_SKIPPED_PASSES |= {"FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass", "AnnotateTypes"}


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _SKIPPED_PASSES]
        pipeline.finalize()
        return [pipeline]


class RawLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A numba code library that links its modules, and neither optimizes them nor makes machine code."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def lowered(function: Callable[..., Any], parameters: tuple[Any, ...], is_inlined: bool, is_checked: bool) -> Any:
    check_interrupt()
    flags, context = compiler.Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    # Without the runtime there is no reference counting, which would dominate short inner calls.
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", is_inlined
    flags.boundscheck = is_checked or CHECKS_BOUNDS
    library = RawLibrary(context.codegen(), function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, context, function, parameters, None, flags, {}, library, _Pipeline
    )


@cache
def type_of_intrinsic(name: str) -> Any:
    return _type_of(next(getattr(module, name) for module in (records, intrinsics) if hasattr(module, name)))


def _type_of(typer: Callable[..., Any]) -> Any:
    registered = intrinsic(typer)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(registered)


def _widened(kind: Any) -> Any:
    """Widen an integer type as arithmetic would, so that a helper is compiled once, whatever integers it is given."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


@cache
def type_of_helper(function: Callable[..., Any], is_inlined: bool, is_checked: bool) -> Any:
    def typer(context: Any, *parameters: Any) -> Any:
        callee = lowered(function, tuple(map(_widened, parameters)), is_inlined, is_checked)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            context.add_linking_libs([callee.library])
            return context.call_internal(builder, callee.fndesc, signature, arguments)

        return callee.signature, generate

    names = ["typing_context", *inspect.signature(function).parameters]
    signature = inspect.Signature([inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names])
    vars(typer)["__signature__"], typer.__name__ = signature, function.__name__
    return _type_of(typer)
