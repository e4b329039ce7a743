"""A user's program, for mypy to check and not to run. Each `type: ignore` is an error that it must find."""

from typing import assert_type

import numpy as np
import ringmark
from numpy.typing import NDArray
from PIL import Image
from ringmark import DeviceArray


def arrays(a: NDArray[np.uint32], out: NDArray[np.uint16], maybe: DeviceArray | None) -> None:
    plan, x, secret = ringmark.Plan(params="ml-kem"), ringmark.to_device(a), ringmark.prepare(a)
    assert_type(ringmark.mul([1, 2], a, mod=[17, 97]), NDArray[np.number])
    assert_type(ringmark.mul(a, x, mod=17), DeviceArray)
    assert_type(ringmark.mul(x, x, mod=17, out=out), NDArray[np.uint16])
    assert_type(ringmark.ntt(a, mod=17) % 2, NDArray[np.integer])
    assert_type(ringmark.fft(a), NDArray[np.complexfloating])
    assert_type(ringmark.fft(x), DeviceArray)
    assert_type(plan.mul(a, secret), NDArray[np.number])
    assert_type(plan.mul_add(a, a, x), DeviceArray)
    assert_type(plan.add(a, a, out=x), DeviceArray)
    assert_type(plan.negate(x, out=maybe), DeviceArray)
    assert_type(plan.rescale(plan.switch_key(plan.tensor(x, x), a)).numpy(), NDArray[np.number])
    ringmark.mul(a, a, modulus=17)  # type: ignore[call-overload]
    ringmark.ntt(a, mod=17, sum=True)  # type: ignore[call-overload]
    plan.automorphism(a, [3, 5])  # type: ignore[call-overload]


def marks(file: bytes, photo: Image.Image, pixels: NDArray[np.uint8], key: ringmark.Key) -> None:
    assert_type(ringmark.embed(file, key, text="ada"), bytes)
    assert_type(ringmark.embed(pixels, key), NDArray[np.uint8])
    assert_type(ringmark.embed([photo], key, payload=[1]), list[Image.Image])
    assert_type(ringmark.embed_each([file], key)[0].image, bytes | None)
    assert_type(ringmark.detect(photo, key), ringmark.Detection)
    assert_type(ringmark.detect([file], key), list[ringmark.Detection])
    ringmark.detect(file, key, search="slow")  # type: ignore[call-overload]
