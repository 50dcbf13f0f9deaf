"""``konect:NAME``: a network of the KONECT collection, downloaded once into the user's cache."""

import bz2
import logging
import os
import re
from typing import Any

from gpunbt._cache import cache_folder
from gpunbt._errors import InputError

_URL = "http://konect.cc/files"
_TIMEOUT = 30


def is_name(name: str) -> bool:
    return name.startswith("konect:") and not os.path.lexists(name)


def download(name: str) -> str:
    """The path of the cached bundle."""
    import pooch

    name = name.removeprefix("konect:")
    if not re.fullmatch(r"\w[\w.+-]*", name, re.ASCII):
        raise InputError(f"{name!r} is not the name of a KONECT network, such as ucidata-zachary")
    file = f"download.tsv.{name}.tar.bz2"
    url = f"{os.environ.get('GPUNBT_KONECT_URL', _URL).rstrip('/')}/{file}"

    def checked_download(url: str, target: str, fetcher: Any) -> None:
        # KONECT publishes no checksums. pooch caches a file only if this returns, so an error page or half a
        # bundle is never kept.
        pooch.HTTPDownloader(timeout=_TIMEOUT)(url, target, fetcher)
        with bz2.open(target) as bundle:
            if bundle.read(512)[257:262] != b"ustar":
                raise EOFError("the answer is not a KONECT bundle")
            while bundle.read(1 << 23):
                pass

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        return pooch.retrieve(url, None, fname=file, path=cache_folder(), downloader=checked_download)
    except (OSError, EOFError) as error:
        raise InputError(f"could not download {url}: {error}") from error
    finally:
        logger.setLevel(level)
