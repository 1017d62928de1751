"""Gives an installed copy of the package the kernel that this checkout has compiled.

python .ci/share_kernel.py INSTALLED_PACKAGE ITS_CACHE_FOLDER
"""

import os
import shutil
import sys
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

import scr_cli
from scr_cli.models.company.kernel.compiler import _cache_folder

package, kernel = Path(scr_cli.__file__).parent, _cache_folder()
installed, cache = map(Path, sys.argv[1:])
# Numba finds machine code by its source's folder, and trusts it only if that source has kept its time.
subfolder = UserProvidedCacheLocator.get_suitable_cache_subpath
for source in package.rglob("*.py"):
    copy, times = installed / source.relative_to(package), source.stat()
    os.utime(copy, ns=(times.st_atime_ns, times.st_mtime_ns))
    compiled, shared = kernel / subfolder(str(source)), cache / kernel.name / subfolder(str(copy))
    if compiled.is_dir() and not shared.exists():
        shutil.copytree(compiled, shared)
