//! tokio-modbus: Modbus RTU, whose frames end in a CRC.

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{Memory, MockServer, mock_server};
use mock_tests::mentions;
use tokio::io::AsyncWriteExt;
use tokio_modbus::client::{Reader, rtu};
use tokio_modbus::{ExceptionCode, Slave};

fn with_crc(frame: &[u8]) -> Vec<u8> {
    let shift = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 };
    let crc: u16 = frame.iter().fold(0xffff, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift));
    [frame, &crc.to_le_bytes()].concat()
}

/// A request to read has six bytes, and then its CRC.
fn checked(bytes: &[u8]) -> Result<Option<(Vec<u8>, usize)>, &'static str> {
    let Some(frame) = bytes.get(..8) else { return Ok(None) };
    if with_crc(&frame[..6]) == frame { Ok(Some((frame[..6].to_vec(), 8))) } else { Err("wrong CRC") }
}

fn device() -> MockServer<Memory> {
    mock_server! {
        transport = memory;
        conn {
            serve {
                decode (checked) [[17, 3], u16be 100, u16be 2] => {
                    send encode (with_crc) [[17, 3], prefixed u8 [u16be 230, u16be 50]];
                }
                decode (checked) [[17, 3], ..] => { send encode (with_crc) [17, 0x83, 2]; }
            }
        }
    }
}

#[tokio::test]
async fn registers_and_an_exception() {
    let server = device();
    let mut client = rtu::attach_slave(server.connect().await.unwrap(), Slave(17));
    assert_eq!(client.read_holding_registers(100, 2).await.unwrap(), Ok(vec![230, 50]));
    assert_eq!(client.read_holding_registers(7, 1).await.unwrap(), Err(ExceptionCode::IllegalDataAddress));
    server.finished().await.unwrap();
}

#[tokio::test]
async fn another_unit_or_a_wrong_crc_is_a_mismatch() {
    let server = device();
    let mut client = rtu::attach_slave(server.connect().await.unwrap(), Slave(18));
    client.read_holding_registers(100, 2).await.unwrap_err();
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), Mismatch);
    mentions(failure, &["the decoded bytes", "received  hex \"12 03 00 64 00 02\""]);

    let server = device();
    server.connect().await.unwrap().write_all(&[17, 3, 0, 100, 0, 2, 0, 0]).await.unwrap();
    mentions(server.finished().await.unwrap_err(), &["wrong CRC"]);
}
