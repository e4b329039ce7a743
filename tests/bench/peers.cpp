// Other libraries' products behind one C function, for products.py. Each runs on all cores, a row to a
// thread.
#include <NTL/ZZX.h>
#include <NTL/lzz_pX.h>
#include <cmath>
#include <complex>
#include <cstdint>
#include <fftw3.h>
#include <flint/fmpz_poly.h>
#include <flint/nmod_poly.h>
#include <functional>
#include <memory>
#include <omp.h>
#include <string>
#include <vector>
#ifdef HAS_HEXL
#include <hexl/hexl.hpp>
#endif

namespace {

struct Ring {
  size_t n;
  uint64_t q; // 0 for 2^64, where the second operand is signed
  int wrap;   // X^n: -1 or 1; 0 for a plain product
};

size_t result_length(const Ring &ring) { return ring.wrap ? ring.n : 2 * ring.n - 1; }

// One thread's way to multiply a pair.
using Multiply = std::function<void(const uint64_t *, const uint64_t *, uint64_t *)>;

// `plain` gives a coefficient of the plain product, up to index 2n - 1.
template <class Plain> void fold(const Ring &ring, Plain plain, uint64_t *out) {
  for (size_t i = 0; i < result_length(ring); i++) {
    uint64_t high = ring.wrap ? plain(i + ring.n) : 0,
             sum = plain(i) + (ring.wrap < 0 ? ring.q - high : high);
    out[i] = sum >= ring.q ? sum - ring.q : sum;
  }
}

Multiply ntl_modular(Ring ring) {
  long q = static_cast<long>(ring.q), n = static_cast<long>(ring.n);
  bool friendly = NTL::ProbPrime(q) && (q - 1) % (2 * n) == 0;
  NTL::zz_pContext context = friendly ? NTL::zz_pContext(NTL::INIT_USER_FFT, q) : NTL::zz_pContext(q);
  return [=, x = NTL::zz_pX(), y = NTL::zz_pX(), z = NTL::zz_pX()](const uint64_t *a, const uint64_t *b,
                                                                   uint64_t *out) mutable {
    context.restore();
    x.SetLength(n);
    y.SetLength(n);
    for (long i = 0; i < n; i++) {
      x[i].LoopHole() = static_cast<long>(a[i]);
      y[i].LoopHole() = static_cast<long>(b[i]);
    }
    x.normalize();
    y.normalize();
    mul(z, x, y);
    size_t length = z.rep.length();
    fold(
        ring, [&](size_t i) -> uint64_t { return i < length ? rep(z[static_cast<long>(i)]) : 0; }, out);
  };
}

Multiply ntl_integers(Ring ring) {
  return [=, x = NTL::ZZX(), y = NTL::ZZX(), z = NTL::ZZX()](const uint64_t *a, const uint64_t *b,
                                                             uint64_t *out) mutable {
    long n = static_cast<long>(ring.n);
    x.SetLength(n);
    y.SetLength(n);
    for (long i = 0; i < n; i++) {
      conv(x[i], static_cast<long>(a[i]));
      conv(y[i], static_cast<long>(b[i]));
    }
    x.normalize();
    y.normalize();
    mul(z, x, y);
    fold(
        ring, [&](size_t i) -> uint64_t { return to_ulong(coeff(z, static_cast<long>(i))); }, out);
  };
}

Multiply flint_modular(Ring ring) {
  nmod_t modulus;
  nmod_init(&modulus, ring.q);
  return [=, plain = std::vector<mp_limb_t>(2 * ring.n)](const uint64_t *a, const uint64_t *b,
                                                         uint64_t *out) mutable {
    _nmod_poly_mul(plain.data(), a, static_cast<slong>(ring.n), b, static_cast<slong>(ring.n), modulus);
    fold(
        ring, [&](size_t i) { return plain[i]; }, out);
  };
}

Multiply flint_integers(Ring ring) {
  slong n = static_cast<slong>(ring.n);
  std::shared_ptr<fmpz> numbers(_fmpz_vec_init(4 * n + 1),
                                [n](fmpz *all) { _fmpz_vec_clear(all, 4 * n + 1); });
  return [=](const uint64_t *a, const uint64_t *b, uint64_t *out) {
    fmpz *x = numbers.get(), *y = x + n, *z = y + n, *low = z + 2 * n;
    for (slong i = 0; i < n; i++) {
      fmpz_set_si(x + i, static_cast<slong>(a[i]));
      fmpz_set_si(y + i, static_cast<slong>(b[i]));
    }
    _fmpz_poly_mul(z, x, n, y, n);
    fold(
        ring, [&](size_t i) { return fmpz_fdiv_r_2exp(low, z + i, 64), fmpz_get_ui(low); }, out);
  };
}

// One limb, so it is fast and may be wrong. The modulus is 2^32, and the operands are taken as signed.
Multiply fftw_twist(Ring ring) {
  size_t half = ring.n / 2;
  fftw_complex *points = fftw_alloc_complex(2 * ring.n);
  std::vector<std::complex<double>> twists(half);
  for (size_t j = 0; j < half; j++)
    twists[j] = std::polar(1.0, M_PI * static_cast<double>(j) / static_cast<double>(ring.n));
  auto plan = [&](int sign) {
    return std::shared_ptr<fftw_plan_s>(
        fftw_plan_dft_1d(static_cast<int>(half), points, points + half, sign, FFTW_MEASURE),
        fftw_destroy_plan);
  };
  return [=, owner = std::shared_ptr<void>(points, fftw_free), forward = plan(FFTW_FORWARD),
          inverse = plan(FFTW_BACKWARD)](const uint64_t *a, const uint64_t *b, uint64_t *out) {
    auto *packed = reinterpret_cast<std::complex<double> *>(points);
    std::complex<double> *x = packed + half, *y = x + half;
    for (size_t side = 0; side < 2; side++) {
      const uint64_t *in = side ? b : a;
      for (size_t j = 0; j < half; j++)
        packed[j] =
            twists[j] * std::complex<double>(static_cast<int32_t>(in[j]), static_cast<int32_t>(in[j + half]));
      fftw_execute_dft(forward.get(), points, points + (1 + side) * half);
    }
    for (size_t j = 0; j < half; j++)
      packed[j] = x[j] * y[j];
    fftw_execute(inverse.get());
    double scale = 1 / static_cast<double>(half), rounder = 0x1.8p52;
    for (size_t j = 0; j < half; j++) {
      std::complex<double> value = x[j] * std::conj(twists[j]) * scale;
      out[j] = __builtin_bit_cast(uint64_t, value.real() + rounder) & UINT32_MAX;
      out[j + half] = __builtin_bit_cast(uint64_t, value.imag() + rounder) & UINT32_MAX;
    }
  };
}

#ifdef HAS_HEXL
Multiply hexl(Ring ring) {
  using Words = intel::hexl::AlignedVector64<uint64_t>;
  return [=, ntt = intel::hexl::NTT(ring.n, ring.q), x = Words(ring.n),
          y = Words(ring.n)](const uint64_t *a, const uint64_t *b, uint64_t *out) mutable {
    ntt.ComputeForward(x.data(), a, 1, 4);
    ntt.ComputeForward(y.data(), b, 1, 4);
    intel::hexl::EltwiseMultMod(x.data(), x.data(), y.data(), ring.n, ring.q, 4);
    ntt.ComputeInverse(out, x.data(), 1, 1);
  };
}
#endif

Multiply make(const std::string &name, Ring ring) {
#ifdef HAS_HEXL
  if (name == "HEXL")
    return hexl(ring);
#endif
  if (name == "NTL")
    return ring.q ? ntl_modular(ring) : ntl_integers(ring);
  if (name == "FLINT")
    return ring.q ? flint_modular(ring) : flint_integers(ring);
  return name == "FFTW" ? fftw_twist(ring) : Multiply();
}

} // namespace

struct Peer {
  Ring ring;
  std::vector<Multiply> threads;
};

// NULL for a library that was not there at build time.
extern "C" Peer *peer_create(const char *name, size_t n, uint64_t q, int wrap) {
  auto peer = std::make_unique<Peer>(Peer{{n, q, wrap}, {}});
  for (int i = 0; i < omp_get_max_threads(); i++)
    peer->threads.push_back(make(name, peer->ring));
  return peer->threads[0] ? peer.release() : nullptr;
}

extern "C" void peer_destroy(Peer *peer) { delete peer; }

extern "C" void peer_multiply(Peer *peer, const uint64_t *a, const uint64_t *b, uint64_t *out, size_t rows) {
  const Ring &ring = peer->ring;
#pragma omp parallel for schedule(guided) if (rows > 1)
  for (size_t row = 0; row < rows; row++)
    peer->threads[omp_get_thread_num()](a + row * ring.n, b + row * ring.n, out + row * result_length(ring));
}
