"""Compiled code is reused wherever the same modules are installed, and only there."""

from app import kernel_cache


def test_a_module_is_known_by_its_name_and_text(tmp_path, monkeypatch):
    def fingerprint(install, name, text="x = 1"):
        monkeypatch.setattr(kernel_cache, "_ROOT", tmp_path / install)
        source = tmp_path / install / name
        source.parent.mkdir(parents=True)
        source.write_text(text)
        return kernel_cache.source_fingerprint(source)

    first = fingerprint("first", "app/search.py")
    assert fingerprint("copied", "app/search.py") == first
    assert fingerprint("moved", "app/family/search.py") != first
    assert fingerprint("edited", "app/search.py", "x = 2") != first
