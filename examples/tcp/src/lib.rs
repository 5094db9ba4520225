//! One smoltcp socket on an in-memory wire, with a scripted peer at the other end.

use smoltcp::iface::{Config, Interface, SocketHandle, SocketSet};
use smoltcp::phy::{ChecksumCapabilities, Device, DeviceCapabilities, Medium, RxToken, TxToken};
use smoltcp::socket::tcp::{Socket, SocketBuffer, State};
use smoltcp::time::{Duration, Instant};
use smoltcp::wire::{
    HardwareAddress, IpCidr, IpProtocol, Ipv4Address, Ipv4Packet, Ipv4Repr, TcpControl, TcpPacket,
    TcpRepr, TcpSeqNumber,
};

pub const LOCAL: (Ipv4Address, u16) = (Ipv4Address::new(192, 0, 2, 1), 80);
pub const PEER: (Ipv4Address, u16) = (Ipv4Address::new(192, 0, 2, 2), 49152);

/// What a segment from the peer acknowledges.
#[derive(Clone, Copy)]
pub enum Ack {
    Nothing,
    /// All but the socket's FIN, as if the two had crossed on the wire.
    AsBefore,
    Everything,
}

pub struct Rig {
    interface: Interface,
    sockets: SocketSet<'static>,
    handle: SocketHandle,
    wire: Wire,
    now: Instant,
    peer_sequence: TcpSeqNumber,
    /// The number after the socket's last segment, and the last that the peer acknowledged.
    received: TcpSeqNumber,
    acknowledged: TcpSeqNumber,
}

impl Default for Rig {
    fn default() -> Self {
        let mut wire = Wire::default();
        let mut interface =
            Interface::new(Config::new(HardwareAddress::Ip), &mut wire, Instant::ZERO);
        interface.update_ip_addrs(|addresses| addresses.extend([IpCidr::new(LOCAL.0.into(), 24)]));
        let mut sockets = SocketSet::new(Vec::new());
        let handle = sockets
            .add(Socket::new(SocketBuffer::new(vec![0; 64]), SocketBuffer::new(vec![0; 64])));
        let (peer_sequence, received, acknowledged) = Default::default();
        Self {
            interface,
            sockets,
            handle,
            wire,
            now: Instant::ZERO,
            peer_sequence,
            received,
            acknowledged,
        }
    }
}

impl Rig {
    pub fn state(&self) -> State {
        self.sockets.get::<Socket<'_>>(self.handle).state()
    }

    pub fn socket(&mut self) -> &mut Socket<'static> {
        self.sockets.get_mut(self.handle)
    }

    pub fn connect(&mut self) -> Result<(), smoltcp::socket::tcp::ConnectError> {
        self.sockets.get_mut::<Socket<'_>>(self.handle).connect(
            self.interface.context(),
            PEER,
            LOCAL,
        )
    }

    /// Delivers a segment from the peer, and returns the socket's reply.
    pub fn receive(&mut self, control: TcpControl, ack: Ack) -> String {
        if matches!(ack, Ack::Everything) {
            self.acknowledged = self.received;
        }
        let segment = TcpRepr {
            src_port: PEER.1,
            dst_port: LOCAL.1,
            control,
            seq_number: self.peer_sequence,
            ack_number: (!matches!(ack, Ack::Nothing)).then_some(self.acknowledged),
            window_len: 64,
            window_scale: None,
            max_seg_size: None,
            sack_permitted: false,
            sack_ranges: [None; 3],
            timestamp: None,
            payload: &[],
        };
        self.peer_sequence += control.len();
        let header = Ipv4Repr {
            src_addr: PEER.0,
            dst_addr: LOCAL.0,
            next_header: IpProtocol::Tcp,
            payload_len: segment.buffer_len(),
            hop_limit: 64,
        };
        let mut packet =
            Ipv4Packet::new_unchecked(vec![0; header.buffer_len() + segment.buffer_len()]);
        let checksums = ChecksumCapabilities::default();
        header.emit(&mut packet, &checksums);
        segment.emit(
            &mut TcpPacket::new_unchecked(packet.payload_mut()),
            &PEER.0.into(),
            &LOCAL.0.into(),
            &checksums,
        );
        self.wire.inbound = Some(packet.into_inner());
        self.poll()
    }

    /// Lets time pass, and returns what the socket sends.
    pub fn wait(&mut self, seconds: u64) -> String {
        self.now += Duration::from_secs(seconds);
        self.poll()
    }

    /// Lets the socket work, and returns the flags of what it sends, such as `SYN,ACK`.
    pub fn poll(&mut self) -> String {
        self.interface.poll(self.now, &mut self.wire, &mut self.sockets);
        let mut sent = Vec::new();
        for packet in self.wire.outbound.drain(..) {
            let segment = TcpPacket::new_unchecked(Ipv4Packet::new_unchecked(&packet).payload());
            self.received = segment.seq_number() + segment.segment_len();
            if segment.syn() {
                self.acknowledged = self.received;
            }
            let flags = [
                (segment.syn(), "SYN"),
                (segment.fin(), "FIN"),
                (segment.rst(), "RST"),
                (segment.ack(), "ACK"),
            ];
            sent.extend(flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, name)| name));
        }
        sent.join(",")
    }
}

#[derive(Default)]
struct Wire {
    inbound: Option<Vec<u8>>,
    outbound: Vec<Vec<u8>>,
}

struct Inbound(Vec<u8>);
struct Outbound<'a>(&'a mut Vec<Vec<u8>>);

impl Device for Wire {
    type RxToken<'a> = Inbound;
    type TxToken<'a> = Outbound<'a>;

    fn receive(&mut self, _: Instant) -> Option<(Inbound, Outbound<'_>)> {
        Some((Inbound(self.inbound.take()?), Outbound(&mut self.outbound)))
    }

    fn transmit(&mut self, _: Instant) -> Option<Outbound<'_>> {
        Some(Outbound(&mut self.outbound))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.medium = Medium::Ip;
        capabilities.max_transmission_unit = 1500;
        capabilities
    }
}

impl RxToken for Inbound {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(&self.0)
    }
}

impl TxToken for Outbound<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        let mut packet = vec![0; length];
        let result = write(&mut packet);
        self.0.push(packet);
        result
    }
}
