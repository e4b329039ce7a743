"""The dwtDctSvd method of the invisible-watermark package, where that is installed."""

import importlib.util
import runpy
from pathlib import Path

import numpy as np
from PIL import Image


class OpenTool:
    def __init__(self, method, payload):
        self.bits = np.unpackbits(np.frombuffer(bytes.fromhex(payload), np.uint8)).tolist()
        self.method = method(self.bits, len(self.bits))

    @classmethod
    def if_installed(cls, payload):
        """Runs the method's file alone, since the package as a whole also wants PyTorch."""
        package = importlib.util.find_spec("imwatermark")
        return package and cls(
            runpy.run_path(str(Path(package.origin).with_name("dwtDctSvd.py")))["EmbedDwtDctSvd"], payload
        )

    @staticmethod
    def pixels_of(image):
        return np.ascontiguousarray(np.asarray(image.convert("RGB"))[..., ::-1])

    def embed(self, source, target):
        for path in source.iterdir():
            image = Image.open(path)
            marked = Image.fromarray(self.method.encode(self.pixels_of(image))[..., ::-1])
            marked.save(target / path.name, qtables=getattr(image, "quantization", None))

    def count_found(self, images, _search):
        return sum(list(self.method.decode(self.pixels_of(image))) == self.bits for _, image in images)
