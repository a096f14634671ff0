#pragma once

#include "../../../mpi/table.h"
#include "runtime/team.hpp"

namespace sparsepath {

/** A list of numbers, written and then read from the front. Indices are exact in it. */
class Message {
 public:
  explicit Message(Vector numbers = {}) : numbers_(std::move(numbers)) {}

  [[nodiscard]] Values numbers() const { return numbers_; }
  [[nodiscard]] bool isAtEnd() const { return read_ == length(numbers_); }

  template <class Number>
  void put(Number number) {
    numbers_.push_back(static_cast<double>(number));
  }

  template <class List>
  void putList(const List& list) {
    put(list.size());
    numbers_.insert(numbers_.end(), list.begin(), list.end());
  }

  double number() { return numbers_.at(read_++); }
  Index index() { return static_cast<Index>(number()); }

  /** It stays in place for as long as the message lives, even if that is moved. */
  Values list() {
    const Index count = index();
    read_ += count;
    return Range{read_ - count, read_}.of(numbers_);
  }

  IndexList indices() {
    const Values values = list();
    return {values.begin(), values.end()};
  }

 private:
  Vector numbers_;
  Index read_ = 0;
};

/** The ranks of an MPI job. Every call is made by all of them, and throws if one has failed. */
class Ranks {
 public:
  Ranks(const ExchangeTable& table, Team& team);

  [[nodiscard]] Index rank() const { return table_.rank; }

  /** Rank 0's message. The others give none. */
  Message broadcast(const Message& own = Message());

  /** On rank 0, every rank's message. */
  std::vector<Message> gather(Message own);

 private:
  void exchange(bool goesToAll, Values own);
  [[nodiscard]] Message partOf(Index rank) const;

  const ExchangeTable& table_;
  Team& team_;
};

}  // namespace sparsepath
