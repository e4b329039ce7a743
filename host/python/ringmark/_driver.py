"""Points the OpenCL loader to the driver of the extra `cpu`, on a machine that has no other."""

import os
from pathlib import Path


def find_driver() -> None:
    vendors = Path(os.environ.get("OPENCL_VENDOR_PATH") or "/etc/OpenCL/vendors")
    if os.environ.get("OCL_ICD_VENDORS") or any(vendors.glob("*.icd")):
        return
    from importlib import metadata  # which takes long to import

    for package in metadata.distributions(name="intel-opencl-rt"):
        for file in package.files or ():
            if file.name == "libintelocl.so":
                os.environ["OCL_ICD_VENDORS"] = os.path.abspath(str(file.locate()))
