import pytest
from kombu import Connection

from solvers.errors import InputError
from workers.address import Address, parse_address


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("redis://plant.invalid", Address("plant.invalid")),
        ("redis://ann:p%40ss%2F@plant.invalid:7000/3", Address("plant.invalid", 7000, "", 3, "ann", "p@ss/")),
        ("unix:///run/a%20b.sock?db=2", Address(socket="/run/a b.sock", db=2)),
        ("redis+socket://:pw@/run/a.sock", Address(socket="/run/a.sock", password="pw")),
    ],
)
def test_urls(url, address):
    assert parse_address(url) == address


@pytest.mark.parametrize(
    "url",
    [
        "redis+sentinel://ann:p%40ss@a.invalid,[2001:db8::1]:7000/plant/3",
        "sentinel://ann:p%40ss@a.invalid:26379,[2001:db8::1]:7000/plant?db=3",
        "sentinel://ann:p%40ss@a.invalid/3?master_name=plant;sentinel://ann:p%40ss@[2001:db8::1]:7000",
        "sentinel://ann:p%40ss@a.invalid/3;sentinel://ann:p%40ss@[2001:db8::1]:7000/3?master_name=plant",
    ],
)
def test_sentinel_urls(url):
    address = parse_address(url)
    assert str(address) == "redis+sentinel://a.invalid:26379,[2001:db8::1]:7000/plant/3"
    assert (address.username, address.password) == ("ann", "p@ss")
    assert len(Connection(address.celery_url()).alt) == 2


@pytest.mark.parametrize(
    "url",
    [
        "rediscluster://:hunter2@a.invalid",
        "redis+cluster://a.invalid",
        "redis://:hunter2@a.invalid:7000,b.invalid:7001",
        "redis://:hunter2@a.invalid/0;redis://:hunter2@b.invalid/0",
    ],
)
def test_redis_cluster_is_refused(url):
    with pytest.raises(InputError, match="does not support Redis Cluster") as error:
        parse_address(url)
    assert "hunter2" not in str(error.value)


def test_celery_reads_the_same_address():
    read = Connection(parse_address("redis://ann:p%40s;s%2F@[2001:db8::1]:7000/3").celery_url())
    assert (read.hostname, read.port, read.virtual_host) == ("2001:db8::1", 7000, "3")
    assert (read.userid, read.password) == ("ann", "p@s;s/")


@pytest.mark.parametrize("url", ["redis://ann@plant.invalid", "rediss://ann@plant.invalid", "unix://ann@/run/a.sock"])
def test_a_password_from_a_file(tmp_path, url):
    (tmp_path / "secret").write_bytes(b"p@ss w%41rd \r\n")
    address = parse_address(f"{url}?password_file={tmp_path}/secret")
    assert (address.username, address.password) == ("ann", "p@ss w%41rd ")
    assert "password_file" not in address.connection_options()


@pytest.mark.parametrize("content", [b"", b"\n", b"hunter2\nmore", b"hunter2\xff", b"hunter2" * 1000])
def test_a_file_that_holds_no_password(tmp_path, content):
    (tmp_path / "secret").write_bytes(content)
    with pytest.raises(InputError, match="must hold one line") as error:
        parse_address(f"redis://plant.invalid?password_file={tmp_path}/secret")
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("option", ["password_file", "ssl_ca_certs", "ssl_certfile", "ssl_keyfile"])
def test_a_missing_file(option):
    with pytest.raises(InputError, match=f"{option} cannot be read: No such file") as error:
        parse_address(f"rediss://plant.invalid?{option}=hunter2")
    assert "hunter2" not in str(error.value)


def test_tls_checks_the_certificate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ca.pem").touch()
    tls = parse_address("rediss://plant.invalid?ssl_ca_certs=ca.pem").tls
    assert tls == {"ssl_cert_reqs": "required", "ssl_check_hostname": True, "ssl_ca_certs": "ca.pem"}


@pytest.mark.parametrize(
    "url",
    [
        "",
        "hunter2",
        "http://:hunter2@plant.invalid",
        "redis://",
        "redis://:hunter2@",
        "redis://ann:hunter2",
        "redis://hunter2@plant.invalid",
        "redis://:hunter2@plant.invalid:99999",
        "redis://:hunter2@plant..invalid",
        "redis://:hunter2@plant.invalid/first",
        "redis://plant.invalid?password=hunter2",
        "rediss://:hunter2@plant.invalid?ssl_cert_reqs=none",
        "redis://:hunter2@[::",
        "redis://:hunter2@plant.invalid?password_file=secret",
        "unix://:hunter2@relative/a.sock",
        "sentinel://:hunter2@plant.invalid",
        "sentinel://:hunter2@plant.invalid/0",
        "sentinel://:hunter2@plant.invalid,/plant",
        "sentinel://:hunter2@plant.invalid/plant/0/1",
        "sentinel://:hunter2@plant.invalid/plant?sentinel_password=hunter2",
        "sentinel://:hunter2@a.invalid/plant/0;sentinel://:hunter2@b.invalid/plant/1",
    ],
)
def test_a_malformed_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError, match="broker URL is malformed") as error:
        parse_address(url)
    assert "hunter2" not in str(error.value)


def test_the_password_is_never_shown():
    address = parse_address("redis://ann:hunter%402@plant.invalid")
    assert str(address) == "redis://plant.invalid:6379/0"
    assert "hunter" not in repr(address) + address.redact(f"{address.celery_url()} {address.password}")


def test_a_changed_password_file_is_read_again_and_a_missing_one_keeps_the_last_password(tmp_path):
    file = tmp_path / "password"
    file.write_text("hunter2\n")
    address = parse_address(f"redis://ann@plant.invalid?password_file={file}")
    login = address.connection_options()["credential_provider"]
    file.write_text("hunter2 again\n")
    assert login.get_credentials() == ("ann", "hunter2 again")
    file.unlink()
    assert address.celery_url() == "redis://ann:hunter2%20again@plant.invalid:6379/0"
    assert "cannot be read" in login.fault
    assert address.redact("hunter2, hunter2 again") == "***, ***"
