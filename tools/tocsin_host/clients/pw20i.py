"""The PW20i's commands and its `Client`."""

from tocsin_host.panels.pw20i.client import *
