// Debian's FLINT as a peer.
#include "plain_peer.h"
#include <flint/fmpz_poly.h>
#include <flint/nmod_poly.h>
#include <memory>
#include <vector>

namespace {

Multiply flint_modular(peer_case ring) {
  nmod_t modulus;
  nmod_init(&modulus, ring.modulus);
  return [=, plain = std::vector<mp_limb_t>(2 * ring.length), y = std::vector<mp_limb_t>(ring.length)](
             const uint64_t *a, const uint64_t *b, uint64_t *out) mutable {
    for (size_t i = 0; ring.b_bound && i < ring.length; i++)
      y[i] = residue_of(ring, b[i]);
    _nmod_poly_mul(plain.data(), a, static_cast<slong>(ring.length), ring.b_bound ? y.data() : b,
                   static_cast<slong>(ring.length), modulus);
    fold(
        ring, [&](size_t i) { return plain[i]; }, out);
  };
}

Multiply flint_integers(peer_case ring) {
  slong n = static_cast<slong>(ring.length);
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

} // namespace

Multiply multiplier_for(peer_case ring) { return ring.modulus ? flint_modular(ring) : flint_integers(ring); }

const char *peer_name(void) { return "FLINT " FLINT_VERSION; }
