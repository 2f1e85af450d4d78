"""Open, write, check and recover LZW files: .Z of Unix compress, classic .lzw, and checked .lzwf frames.

compress, decompress and open work as those of the gzip and lzma modules do. check says whether a file is damaged, and
recover gets back what is left of one. The module raw codes the streams inside TIFF, GIF and PDF files.
"""

from . import raw
from ._errors import DataWarning, Error
from ._files import open
from ._native import compress, decompress
from ._recovery import Finding, Report, check, recover

__all__ = ["DataWarning", "Error", "Finding", "Report", "check", "compress", "decompress", "open", "raw", "recover"]
