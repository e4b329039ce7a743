// NTL as a peer.
#include "plain_peer.h"
#include <NTL/ZZX.h>
#include <NTL/lzz_pX.h>

namespace {

Multiply ntl_modular(peer_case ring) {
  long q = static_cast<long>(ring.modulus), n = static_cast<long>(ring.length);
  bool friendly = NTL::ProbPrime(q) && (q - 1) % (2 * n) == 0;
  NTL::zz_pContext context = friendly ? NTL::zz_pContext(NTL::INIT_USER_FFT, q) : NTL::zz_pContext(q);
  return [=, x = NTL::zz_pX(), y = NTL::zz_pX(), z = NTL::zz_pX()](const uint64_t *a, const uint64_t *b,
                                                                   uint64_t *out) mutable {
    context.restore();
    x.SetLength(n);
    y.SetLength(n);
    for (long i = 0; i < n; i++) {
      x[i].LoopHole() = static_cast<long>(a[i]);
      y[i].LoopHole() = static_cast<long>(residue_of(ring, b[i]));
    }
    x.normalize();
    y.normalize();
    mul(z, x, y);
    size_t length = z.rep.length();
    fold(
        ring, [&](size_t i) -> uint64_t { return i < length ? rep(z[static_cast<long>(i)]) : 0; }, out);
  };
}

Multiply ntl_integers(peer_case ring) {
  return [=, x = NTL::ZZX(), y = NTL::ZZX(), z = NTL::ZZX()](const uint64_t *a, const uint64_t *b,
                                                             uint64_t *out) mutable {
    long n = static_cast<long>(ring.length);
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

} // namespace

Multiply multiplier_for(peer_case ring) { return ring.modulus ? ntl_modular(ring) : ntl_integers(ring); }

const char *peer_name(void) { return "NTL"; }
