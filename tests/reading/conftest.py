import pytest

import superstable as ss


@pytest.fixture
def read(tmp_path):
    def read_texts(*texts, **options):
        paths = [tmp_path / f"{name}.csv" for name in ("one", "two")[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(
                text if isinstance(text, bytes) else text.replace(" / ", "\n").encode()
            )
        return ss.read(*paths, **options)

    return read_texts
