// The little of the simulator that Python cannot do. It is loaded as libcuda.so.1.

#include <fenv.h>
#include <math.h>
#include <stdint.h>

// CuPy looks these up by name. hooks.py overwrites each with a jump to cuda_api.py.
#define ENTRY_POINT(name) \
  void name(void) { __asm__(".skip 16, 0xcc"); }

ENTRY_POINT(cuCtxGetCurrent)
ENTRY_POINT(cuCtxGetDevice)
ENTRY_POINT(cuGetErrorName)
ENTRY_POINT(cuGetErrorString)
ENTRY_POINT(cuLaunchKernel)
ENTRY_POINT(cuModuleGetFunction)
ENTRY_POINT(cuModuleLoadData)
ENTRY_POINT(cuModuleUnload)

// The order is that of THREAD_FIELDS in instructions.py.
struct thread {
  uint64_t instructions, tid, ntid, ctaid, nctaid;
};

// Runs the blocks from `first` to before `last`, and returns the instructions executed.
uint64_t run_blocks(void (*kernel)(struct thread*, void**), void** parameters, uint64_t blocks,
                    uint64_t threads, uint64_t first, uint64_t last) {
  struct thread thread = {.ntid = threads, .nctaid = blocks};
  for (thread.ctaid = first; thread.ctaid < last; ++thread.ctaid) {
    for (thread.tid = 0; thread.tid < threads; ++thread.tid) kernel(&thread, parameters);
  }
  return thread.instructions;
}

// The modes are in the order of DIRECTED in instructions.py.
float directed_fma(float a, float b, float c, int mode) {
  static const int modes[] = {FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};
  fesetround(modes[mode]);
  const volatile float result = fmaf(a, b, c);
  fesetround(FE_TONEAREST);
  return result;
}
