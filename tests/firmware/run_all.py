"""micropython-lib's unittest has no discovery of its own."""

import os
import unittest

import support


def main():
    support.install()
    ran = failed = 0
    for name in sorted(os.listdir("/tests")):
        if name.startswith("test_"):
            result = unittest.main(module=name[:-3])
            ran += result.testsRun
            failed += result.failuresNum + result.errorsNum
    print("micropython: %d passed, %d failed" % (ran - failed, failed))
    return ran > 0 and not failed
