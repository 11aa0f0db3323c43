"""`make docs`: writes the generated pages. Run it at the top of the checkout."""

from pathlib import Path

from tocsin_host.docs import pages


def main() -> None:
    for name, text in pages().items():
        path = Path("docs", name)
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
        print(path)


if __name__ == "__main__":
    main()
