import numpy as np
import ringmark

print(ringmark.mul([1, 2, 3, 4], [5, 6, 7, 8], mod=17))  # [12 15  2  9]

random = np.random.default_rng(1)
a, b = random.integers(0, 3329, (2, 1000, 256), np.uint16)
c = ringmark.mul(a, b, params="ml-kem", dtype=np.uint16)
a_hat = ringmark.ntt(a, params="ml-kem")
print(np.array_equal(ringmark.mul(a_hat, b, params="ml-kem", a_form="ntt"), c))  # True
print(np.allclose(ringmark.fft(a), np.fft.fft(a)))  # True
plan = ringmark.Plan(params="ml-kem")
secret = ringmark.prepare(b[0])  # its first product transforms it, for later ones to reuse
x = ringmark.to_device(a)  # a call with such an operand leaves its result on the device too
y = plan.add(plan.mul(x, secret), x)
print(y)  # DeviceArray((1000, 256), 'uint32')
print(np.array_equal(y.numpy(), (plan.mul(a, b[0]) + a) % 3329))  # True
from pathlib import Path

from PIL import Image

key = ringmark.Key.generate()
key.save("my.key")  # and Key.load() reads it
marked = ringmark.embed(Path("data/photos/hills.jpg").read_bytes(), key, text="ada-0001")
print(ringmark.detect(marked, key).text)  # ada-0001

photo = Image.open("data/photos/hills.jpg")
copies = ringmark.embed([photo, np.asarray(photo)], key, payload=[1, 2])
print(ringmark.detect(copies[0].rotate(20), key).payload)  # 0000000000000001
print(ringmark.detect(photo, key).found)  # False
steps = []
ringmark.embed_folder(
    "data/photos", "for-bob", key, ledger="sales.db", recipient="Bob", progress=lambda done, total: steps.append(done)
)
finds = ringmark.detect_folder("for-bob", key, ledger="sales.db")
print(steps[-1], finds[0].record.recipient, finds[0].matches)  # 4 Bob True
try:
    ringmark.mul([1, 2, 3], [1, 2], mod=17)
except ValueError as error:
    print(type(error).__name__)  # ArgumentError
