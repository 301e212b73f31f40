import sys

from gpuanneal.cli import main

sys.exit(main())
