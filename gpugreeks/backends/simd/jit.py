"""Turns LLVM IR into a callable for one kind of processor."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gpugreeks.compiler.graph import lock
from gpugreeks.errors import BackendUnavailable

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p)  # calls release the GIL


def _llvm() -> Any:
    try:
        from llvmlite import binding
    except (ImportError, OSError) as error:
        raise BackendUnavailable(f"LLVM does not load ({error}); pip install llvmlite") from error
    return binding


@dataclass(frozen=True)
class Processor:
    triple: str
    name: str
    features: str

    @classmethod
    def host(cls) -> "Processor":
        llvm = _llvm()
        with lock:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            try:
                llvm.check_jit_execution()
            except OSError as error:
                raise BackendUnavailable(f"memory cannot be made executable ({error})") from error
            features = llvm.get_host_cpu_features().flatten()
            return cls(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)

    @property
    def vectors(self) -> tuple[str, int]:
        """The widest instruction set, and its vectors' bytes."""
        features = self.features.split(",")
        for feature, name, size in (("+avx512f", "AVX-512", 64), ("+avx2", "AVX2", 32)):
            if feature in features:
                return name, size
        return "NEON" if self.triple.startswith(("aarch64", "arm64")) else "128-bit vectors", 16

    def _prepare(self, source: str) -> tuple[Any, Any]:
        llvm = _llvm()
        machine = llvm.Target.from_triple(self.triple).create_target_machine(
            cpu=self.name, features=self.features, opt=2, codemodel="small", reloc="pic", jit=True
        )
        module = llvm.parse_assembly(source)
        module.triple, module.data_layout = self.triple, str(machine.target_data)
        module.verify()
        return module, machine

    def assembly(self, source: str) -> str:
        with lock:
            module, machine = self._prepare(source)
            return str(machine.emit_assembly(module))

    def compile(self, source: str) -> Callable[[bytes], int]:
        with lock:
            engine = _llvm().create_mcjit_compiler(*self._prepare(source))
            engine.finalize_object()
            function: Any = _SIGNATURE(engine.get_function_address("kernel"))
        function.engine = engine  # the code lives only as long as its engine
        return function  # type: ignore[no-any-return]
