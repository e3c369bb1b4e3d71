// A book's net delta, from a kernel of your own:  nvcc -O3 example.cu -o example && ./example

#include <cstdio>

#include "bsm.cuh"

struct Position {
  double sign, strike, expiry, vol, quantity;  // sign is +1 for a call, -1 for a put
};

__global__ void add_deltas(const Position* book, int size, double spot, double* net) {
  const int k = blockIdx.x * blockDim.x + threadIdx.x;
  if (k >= size) return;
  const Position p = book[k];
  const auto greeks = gpugreeks::bsm(p.sign, spot, p.strike, p.expiry, p.vol, 0.04, 0.01);
  atomicAdd(net, p.quantity * greeks.delta);  // the other 12 outputs are never computed
}

int main() {
  const int size = 1000;
  Position* book;
  double* net;
  if (cudaMallocManaged(&book, size * sizeof *book) || cudaMallocManaged(&net, sizeof *net)) {
    std::fprintf(stderr, "%s\n", cudaGetErrorString(cudaGetLastError()));
    return 1;
  }
  for (int k = 0; k < size; ++k) book[k] = {k % 2 ? 1.0 : -1.0, 50 + 0.1 * k, 0.5, 0.25, 10};
  *net = 0;
  add_deltas<<<(size + 127) / 128, 128>>>(book, size, 100.0, net);
  if (cudaGetLastError() || cudaDeviceSynchronize()) return 1;
  std::printf("net delta %.4f\n", *net);
}
