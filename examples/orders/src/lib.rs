//! An order in a shop. `README.md` draws its life.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Cart,
    Paid,
    Shipped,
    Returned,
    Cancelled,
}

/// The order was in this status, which does not allow the change.
#[derive(Debug)]
pub struct NotNow(pub Status);

#[derive(Debug)]
pub struct Order {
    pub status: Status,
    pub price: u32,
    pub charged: u32,
}

impl Order {
    const POSTAGE: u32 = 4;

    pub fn new(price: u32) -> Self {
        Self { status: Status::Cart, price, charged: 0 }
    }

    pub fn add(&mut self, price: u32) -> Result<(), NotNow> {
        self.change(&[Status::Cart], Status::Cart, 0).map(|()| self.price += price)
    }

    pub fn pay(&mut self) -> Result<(), NotNow> {
        self.change(&[Status::Cart], Status::Paid, self.price + Self::POSTAGE)
    }

    pub fn ship(&mut self) -> Result<(), NotNow> {
        self.change(&[Status::Paid], Status::Shipped, self.charged)
    }

    /// Refunds everything.
    pub fn cancel(&mut self) -> Result<(), NotNow> {
        self.change(&[Status::Cart, Status::Paid], Status::Cancelled, 0)
    }

    /// Refunds all but the postage.
    pub fn send_back(&mut self) -> Result<(), NotNow> {
        self.change(&[Status::Shipped], Status::Returned, Self::POSTAGE)
    }

    fn change(&mut self, from: &[Status], to: Status, charged: u32) -> Result<(), NotNow> {
        if !from.contains(&self.status) {
            return Err(NotNow(self.status));
        }
        self.status = to;
        self.charged = charged;
        Ok(())
    }
}
